"""Time whole commands, each beside a peer in the same run.

python benchmarks/commands.py default                  a warm default run, and `import mlflow`
python benchmarks/commands.py answer                   MO1's answer, and a run with no exact solver
python benchmarks/commands.py instances --peer PYTHON  instances=100, here and in another install
python benchmarks/commands.py paper [--sample 3]       experiment=paper, and a plain script
"""

import argparse
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import harness
import numpy as np
from harness import duration, median_seconds
from scipy.optimize import minimize

INSTANCES = 100
ANSATZES: list[Any] = ["feasible"] + [
    {"name": "layered", "layers": layers, "penalty": penalty}
    for layers in (1, 2, 3)
    for penalty in (5, 10, 15, 20)
]


def environment() -> dict[str, str]:
    variables = os.environ | {"MLFLOW_DISABLE_TELEMETRY": "true"}
    variables.pop("MLFLOW_TRACKING_URI", None)
    # With it, a newly installed peer would compile every import in every round.
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    return variables


def python(folder: str, *arguments: str, peer: str | None = None) -> None:
    variables = environment()
    if peer:
        variables.pop("PYTHONPATH", None)  # It must import its own copy.
    command = [peer or sys.executable, *arguments]
    subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)


def seconds_to_answer(folder: str, *arguments: str) -> float:
    """Until the best solution is printed. Ctrl-C then ends the run."""
    began, command = time.perf_counter(), [sys.executable, *arguments]
    pipes: Any = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    # A background shell would hand down its own deafness to Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, cwd=folder, env=environment(), **pipes) as process:
        assert process.stdout
        if not any("Best solution" in line for line in process.stdout):
            sys.exit(f"No answer came from: {' '.join(command)}")
        seconds = time.perf_counter() - began
        process.send_signal(signal.SIGINT)
        process.stdout.read()
    return seconds


def plain_training(ansatz: Any, seed: int) -> float:
    """The seconds that Aer and SciPy's COBYLA take to train one instance, without any set-up."""
    import peers  # It needs the extra "bench", which the other measurements do not.

    case = harness.make_case("facility", ansatz, seed)
    start = case.plan.circuit.initial_angles(np.random.default_rng(seed))
    energy = peers.fastest(list(peers.aer(case, "statevector")), start)
    began = time.perf_counter()
    energy(minimize(energy, start, method="COBYLA", options={"maxiter": 300}).x)
    return time.perf_counter() - began


def plain_experiment(sample: int, cores: int) -> float:
    """The time for all instances on all cores, from that of a sample with every core busy."""
    os.environ["OMP_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
        jobs = [
            pool.submit(plain_training, one, seed) for one in ANSATZES for seed in range(sample)
        ]
        return sum(job.result() for job in jobs) * INSTANCES / sample / cores


def default(folder: str, options: argparse.Namespace) -> list[str]:
    call = partial(python, folder)
    ours, bare = median_seconds(
        [partial(call, "-m", "framework"), partial(call, "-c", "import mlflow")]
    )
    ratio = f"{ours / bare:.2f}× as long"
    return ["python -m framework", duration(ours), "import mlflow", duration(bare), ratio]


def answer(folder: str, options: argparse.Namespace) -> list[str]:
    file = harness.public_data().resolve() / "facility/MO1"
    command = folder, "-m", "framework", "experiment=solve", f"problem.file={file}"
    python(*command, "reference.time_limit=0", "evaluations=5")  # Compiles, and makes the store.
    waits, wholes = [], []
    for _ in range(3):
        waits.append(seconds_to_answer(*command))
        began = time.perf_counter()
        python(*command, "reference.time_limit=0")
        wholes.append(time.perf_counter() - began)
    ours, bare = statistics.median(waits), statistics.median(wholes)
    peer, ratio = "the run with reference.time_limit=0", f"{ours / bare:.2f}× as long"
    return ["experiment=solve on MO1, to the answer", duration(ours), peer, duration(bare), ratio]


def instances(folder: str, options: argparse.Namespace) -> list[str]:
    command = "-m", "framework", f"instances={INSTANCES}"
    with tempfile.TemporaryDirectory() as other:
        ours, theirs = median_seconds(
            [
                partial(python, folder, *command),
                partial(python, other, *command, peer=options.peer),
            ],
            rounds=3,
        )
    ratio = f"{theirs / ours:.2f}× as fast"
    return [command[-1], duration(ours), "the peer's install", duration(theirs), ratio]


def paper(folder: str, options: argparse.Namespace) -> list[str]:
    # Compiles the kernels.
    python(folder, "-m", "framework", "-m", "ansatz=feasible,layered", "tracking.enabled=false")
    began = time.perf_counter()
    python(folder, "-m", "framework", "experiment=paper")
    ours = time.perf_counter() - began
    plain = plain_experiment(options.sample, os.cpu_count() or 1)
    peer = f"Aer and SciPy, from {options.sample} of {INSTANCES} instances"
    return [
        "experiment=paper",
        duration(ours),
        peer,
        duration(plain),
        f"{plain / ours:.1f}× as fast",
    ]


def measure(name: str, options: argparse.Namespace) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        return MEASUREMENTS[name](folder, options)


MEASUREMENTS = {one.__name__: one for one in (default, answer, instances, paper)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="the measurements; else default and paper")
    parser.add_argument("--sample", type=int, default=3, help="instances for the plain script")
    parser.add_argument("--peer", type=os.path.abspath, help="the Python of another install")
    parsed = parser.parse_args()
    names = parsed.names or ["default", "paper"]
    if not set(names) <= set(MEASUREMENTS):
        parser.error(f"choose from {', '.join(MEASUREMENTS)}")
    if "instances" in names and not parsed.peer:
        parser.error("instances needs --peer")
    columns = ("command", "time", "peer", "peer's time", "ratio")
    harness.print_table(columns, (measure(name, parsed) for name in names))
