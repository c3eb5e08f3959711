import csv

import pytest
from matplotlib.figure import Figure

import framework


@pytest.fixture(scope="session")
def run_into():
    """Run a small job into a folder."""

    def run(folder, problem="assignment", **settings):
        small = {"evaluations": 40, "shots": 100, "tracking": {"enabled": False}}
        return framework.run(problem, folder=folder, **small | settings)

    return run


@pytest.fixture(scope="session")
def read_csv():
    def read(path):
        with path.open(newline="", encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    return read


@pytest.fixture(scope="module", autouse=True)
def _few_pixels():
    """Everything is drawn as usual, but no test looks at the pixels."""
    save = Figure.savefig
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Figure, "savefig", lambda *both, **more: save(*both, **more | {"dpi": 50}))
        yield


@pytest.fixture
def unrendered(monkeypatch):
    """For tests of tables and files: rendering the figures takes most of a report's time."""
    monkeypatch.setattr(Figure, "savefig", lambda figure, file, **_: file.write(b"picture"))
