import json
import os
import site
import subprocess
import sysconfig
import venv
from importlib.util import find_spec
from pathlib import Path

import pytest


class Environment:
    """A throwaway virtual environment that also sees the packages of this one.

    What pip installs there is found as a user's plugin is, by workers too, and stays there.
    """

    def __init__(self, folder):
        venv.create(folder, symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", {"base": str(folder), "platbase": str(folder)})
        self._scripts = Path(paths["scripts"])
        lines = [f"import site; site.addsitedir({path!r})\n" for path in site.getsitepackages()]
        Path(paths["purelib"], "outer.pth").write_text("".join(lines), encoding="utf-8")

    def python(self, *arguments, cwd, status=0, path=None):
        """Run the environment's Python, with `path` first on its module search path."""
        variables = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(str, filter(None, [path, os.getenv("PYTHONPATH")]))),
            "PYTHONUTF8": "1",
            "COLUMNS": "200",
            # pip stays offline. It reads the 0 as "isolation off", despite the variable's name.
            "PIP_NO_INDEX": "1",
            "PIP_NO_DEPS": "1",
            "PIP_NO_BUILD_ISOLATION": "0",
            "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        }
        command = [self._scripts / "python", *arguments]
        done = subprocess.run(
            command, cwd=cwd, env=variables, capture_output=True, encoding="utf-8", timeout=600
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def framework(self, overrides, *, cwd, **expected):
        """Run the command line without tracking."""
        arguments = [*overrides.split(), "tracking.enabled=false"]
        return self.python("-m", "framework", *arguments, cwd=cwd, **expected)

    @staticmethod
    def results(folder):
        """Every saved result below a folder."""
        files = sorted(folder.rglob("results.jsonl"))
        return [json.loads(line) for file in files for line in file.read_bytes().splitlines()]


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("environment"))


@pytest.fixture(scope="session")
def build_tools():
    for name in ("pip", "hatchling", "editables"):
        if not find_spec(name):
            pytest.skip(f"installing a plugin offline needs {name}")
