"""Run the command line as users do, in a process of its own."""

import contextlib
import functools
import json
import multiprocessing.forkserver
import os
import runpy
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from pathlib import Path
from unittest.mock import patch

COMMAND = [sys.executable, "-m", "framework"]
OFF = "tracking.enabled=false"
_STARTING = threading.Lock()


def cli(folder, *arguments, code=0, fresh=False, pictures=False, **environment):
    """The process is forked from one that has the libraries loaded, unless it is to be `fresh`."""
    words = [*map(str, arguments)]
    variables = {key: value for key, value in os.environ.items() if key != "OMP_NUM_THREADS"}
    variables |= {key: str(value) for key, value in environment.items()}
    paths = environment.get("PYTHONPATH"), os.environ.get("PYTHONPATH")
    variables["PYTHONPATH"] = os.pathsep.join(str(path) for path in paths if path)
    if fresh:
        how = {"capture_output": True, "text": True, "timeout": 300, "start_new_session": True}
        done = subprocess.run([*COMMAND, *words], cwd=folder, env=variables, **how)
    else:
        done = _forked(folder, words, variables, pictures)
    assert done.returncode == code, done.stdout + done.stderr
    return done


def skip_plots():
    """Leave out the plots of every job, and return the functions that draw them."""
    from framework.output import plots

    drawing = {
        name: getattr(plots, name)
        for name in ("plot_energy", "plot_probabilities", "plot_solution")
    }
    vars(plots).update(dict.fromkeys(drawing, lambda *arguments: None))
    return drawing


@functools.cache
def _start_forking():
    multiprocessing.forkserver.set_forkserver_preload(["warm"])
    with patch.dict(os.environ, PYTHONPATH=os.pathsep.join(filter(None, sys.path))):
        multiprocessing.forkserver.ensure_running()


def _forked(folder, words, variables, pictures):
    with tempfile.TemporaryDirectory() as scratch:
        outputs = Path(scratch, "out"), Path(scratch, "err")
        context = multiprocessing.get_context("forkserver")
        child = context.Process(target=_main, args=(folder, words, variables, pictures, outputs))
        with _STARTING:
            _start_forking()
            child.start()
        child.join(300)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)  # Its idle workers, or itself if it hangs.
        child.join()
        return subprocess.CompletedProcess(words, child.exitcode, *map(Path.read_text, outputs))


def _main(folder, words, variables, pictures, outputs):
    from joblib.externals.loky.backend import context

    from framework.host.registry import installed

    os.setsid()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background shell ignores it.
    os.chdir(folder)
    for number, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), number)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:0] = filter(None, variables.get("PYTHONPATH", "").split(os.pathsep))
    sys.argv = ["framework", *words]
    installed.cache_clear()
    if not pictures:
        skip_plots()
    context.set_start_method("fork", force=True)
    status = 0
    try:
        runpy.run_module("framework", run_name="__main__")
    except SystemExit as stop:
        status = stop.code or 0
    except BaseException:
        status = traceback.format_exc()
    if isinstance(status, str):
        print(status, file=sys.stderr)
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(1 if isinstance(status, str) else status)


def results(folder):
    """Every line under `folder` by its id, without the timings."""
    paths = sorted(folder.rglob("results.jsonl"))
    lines = [json.loads(line) for path in paths for line in path.read_text().splitlines()]
    found = {line["id"]: line | {"seconds": 0, "reference_seconds": 0} for line in lines}
    assert len(found) == len(lines), "a line is there twice"
    return found


def mlflow_runs(uri):
    from mlflow import MlflowClient

    client = MlflowClient(uri)
    return client, client.search_runs([each.experiment_id for each in client.search_experiments()])


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def lay_out(folder, package, code):
    """Write what installing a package of one module leaves behind."""
    module = package.replace("-", "_")
    info = folder / f"{module}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[feasible_vqc]\nplugin = {module}\n")
    (folder / f"{module}.py").write_text(code)
