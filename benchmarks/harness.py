"""What the benchmarks share: timing, tables, and one evaluation of the framework's."""

import argparse
import math
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from framework import Model, Objective, Plan
from framework.host.registry import installed

SHOTS = 2000
SOLVE: dict[str, Any] = {"ansatz": "auto", "optimizer": "natural", "evaluations": 3000}


class Case(NamedTuple):
    """A model and its circuit."""

    model: Model
    plan: Plan

    def objective(self, simulator: Any = "auto") -> Objective:
        """The object that an optimizer calls: angles in, 2,000 shots, mean energy out."""
        sampler = component("simulator", simulator).prepare(
            self.plan.circuit, shots=SHOTS, rng=np.random.default_rng(0)
        )
        return Objective(self.model, self.plan, sampler, evaluations=sys.maxsize)


def component(kind: str, given: Any) -> Any:
    return installed().make(kind, given)[1]


def make_case(problem: Any, ansatz: Any, seed: int = 0) -> Case:
    instance = component("problem", problem).create(np.random.default_rng(seed))
    return Case(instance.model, component("ansatz", ansatz).build(instance))


def facility(facilities: int, customers: int) -> dict[str, Any]:
    return {"name": "facility", "facilities": facilities, "customers": customers}


def use_one_thread() -> None:
    """Start the script again with every library held to one thread, which they read on import."""
    names = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS", "QULACS_NUM_THREADS")
    if any(os.environ.get(name) != "1" for name in names):
        os.execve(sys.executable, sys.orig_argv, os.environ | dict.fromkeys(names, "1"))


def median_seconds(calls: Sequence[Callable[[], object]], rounds: int = 5) -> list[float]:
    """The time of each call. They take turns, so a busy moment hits all of them alike."""
    repeats = []
    for call in calls:
        call()  # Compiles, and fills the caches.
        repeats.append(math.ceil(0.1 / _seconds(call, 1)))
    turns = [list(map(_seconds, calls, repeats)) for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*turns, strict=True)]


def _seconds(call: Callable[[], object], repeats: int) -> float:
    began = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - began) / repeats


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{rounded(seconds * scale)} {unit}"


def rounded(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{float(f'{value:.3g}'):,.10g}"


def percent(share: Any) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"


def peak_memory() -> str:
    unit = 1 if sys.platform == "darwin" else 1024
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**30:.2f} GiB"


def run_cases(
    about: str, columns: Sequence[str], measure: Callable[..., list[str]], cases: Mapping[str, Any]
) -> None:
    """Print `measure(*case, seeds)` for each case, from a process of its own."""
    parser = argparse.ArgumentParser(description=about.splitlines()[0])
    parser.add_argument("names", nargs="*", help="the cases to run; all by default")
    parser.add_argument("--seeds", type=int, default=5, help="runs of each case")
    parser.add_argument("--workers", type=int, default=1, help="cases at a time")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers, get_context("spawn"), max_tasks_per_child=1) as pool:
        names = options.names or cases
        rows = {name: pool.submit(measure, *cases[name], options.seeds) for name in names}
        print_table(columns, ([name, *row.result()] for name, row in rows.items()))


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row as soon as it is measured."""
    print("\n|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    for row in rows:
        cells = [*map(str, row), *[""] * (len(columns) - len(row))]
        print("|", " | ".join(cells), "|", flush=True)


def public_data() -> Path:
    """The folder of public instances."""
    if not (folder := Path(os.environ.get("FVQC_DATA", "\0"))).is_dir():
        sys.exit("Set FVQC_DATA to the folder of public instances; see docs/input-files.md.")
    return folder
