import pytest

from fvqc_builtins.readers.programs import scip


@pytest.fixture
def scip_in_process(monkeypatch, capfd):
    """Spare the start of a process for each file. Other tests cover the real child."""

    def describe(file):
        capfd.readouterr()
        try:
            return scip.describe(file)
        except OSError:
            return capfd.readouterr().err

    monkeypatch.setattr(scip, "describe_apart", describe)
