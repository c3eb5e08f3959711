"""The wheel holds all that a run needs, and works from any folder without being written to."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from shell import results


@pytest.fixture(scope="module")
def unpacked(pytestconfig, tmp_path_factory):
    """The wheel's content, as an installer would lay it out."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=pytestconfig.rootpath, check=True, capture_output=True)
    [wheel] = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    # Numba keeps compiled kernels for as long as their source keeps its size and its time.
    for cache in pytestconfig.rootpath.glob("framework/*/__pycache__"):
        place = folder / "site" / cache.relative_to(pytestconfig.rootpath)
        shutil.copytree(cache, place, ignore=shutil.ignore_patterns("*.pyc"))
        for source in cache.parent.glob("*.py"):
            shutil.copystat(source, place.parent / source.name)
    return folder / "site"


def test_it_claims_no_common_name_and_ships_its_types(unpacked):
    packages = {path.name for path in unpacked.iterdir() if path.suffix != ".dist-info"}
    assert packages == {"framework", "fvqc_builtins", "hydra_plugins"}
    assert not (unpacked / "hydra_plugins" / "__init__.py").exists()
    assert all((unpacked / name / "py.typed").exists() for name in ("framework", "fvqc_builtins"))


def test_it_sweeps_and_reports_beside_a_users_own_conf_and_plugins(unpacked, tmp_path):
    for name in ("conf", "plugins"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise RuntimeError('the wrong package')")
    (tmp_path / "conf" / "config.yaml").write_text("seed: not a number")

    def python(*arguments):
        variables = os.environ | {"PYTHONPATH": str(unpacked)}
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def shipped():
        files = (path for path in unpacked.rglob("*") if "__pycache__" not in path.parts)
        return {path: path.stat().st_mtime_ns for path in files if path.is_file()}

    before = shipped()
    where = "import json, framework.cli.compose as c, fvqc_builtins as b; "
    where += "print(json.dumps([str(c.CONF), b.__file__]))"
    assert all(path.startswith(str(unpacked)) for path in json.loads(python("-c", where)))
    python("-m", "framework", "-m", "seed=0,1", "hydra.sweep.dir=sweep", "tracking.enabled=false")
    assert [line["feasible_probability"] for line in results(tmp_path).values()] == [1, 1]
    assert (tmp_path / python("-m", "framework", "report", "sweep").strip()).exists()
    assert shipped() == before
