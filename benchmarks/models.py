"""Solve general models as experiment=solve does, and print the table of docs/models.md.

FVQC_DATA=path/to/instances python benchmarks/models.py [--seeds 5] [--workers 1] [NAME ...]
"""

import statistics
import time
from pathlib import Path
from typing import Any

import harness
import numpy as np

from framework import Constraint, Instance, Model, Result, run
from fvqc_builtins.readers import read_program

# The published optima, and HiGHS's for the knapsack. They serve for scoring only.
OPTIMA: dict[str, dict[str, float]] = {
    "models": {
        **{"gap6-0.lp": 525, "gap12-0.lp": 974, "c05100.lp": 1931},
        **{"holmberg1.lp": 8848, "holmberg13.lp": 8252, "mknapcb1-0.lp": 24381},
        **{"scp41.lp": 429, "sppnw41.lp": 11307, "myciel4.lp": 5},
        **{"mod008.mps": 307, "p0201.mps": 7615, "p0282.mps": 258411, "p0548.mps": 8691},
        **{"l152lav.mps": 4722, "misc03.mps": 3360, "gt2.mps": 21166},
        **{"ms_03_050_002.lp.xz": 0, "bhD-03-001.lp.xz": 5, "network05.lp.xz": 65500},
        **{"routing01.lp.xz": 646, "labs010.lp.xz": 13, "topology_15_4.lp.xz": 2},
        **{"sports025.lp.xz": 0, "portfolio_s02.lp.xz": -123121},
    },
    "mixed": {
        **{"egout.mps": 568.1007, "flugpl.mps": 1201500, "khb05250.mps": 106940226},
        **{"rgn.mps": 82.19999924, "pp08a.mps": 7350, "vpm2.mps": 13.75, "pk1.mps": 11},
        **{"ft06.lp": 55, "la05.lp": 593},
    },
    "harder": {
        **{"enigma.mps": 0, "p2756.mps.xz": 3124, "nug12.lp.xz": 578, "nug20.lp.xz": 2570},
        **{"u120_00.lp.xz": 48, "g05_60.0.lp": 536, "C125-9.lp.xz": 34},
        **{"brock200-2.lp.xz": 12, "jooken400a.lp": 977038},
    },
    "programs": {"lseu.mps": 1120, "p0033.mps": 3089, "stein27.mps": 18},
    "": {"knapsack-100": 2646},
}
COLUMNS = (
    *("model", "bits", "qubits", "circuit", "feasible", "untrained gap", "trained gap", "solved"),
    *("LPs", "our time", "exact solver", "memory"),
)


def knapsack(items: int = 100, capacity: int = 1000) -> Model:
    """Weights and values are independent, from 1 to 100: the items weigh about 5,000."""
    weights, values = np.random.default_rng(0).integers(1, 101, (2, items))
    row = Constraint(dict(enumerate(weights)), upper=capacity)
    names = [f"item{item}" for item in range(items)]
    return Model(names, linear=values, sense="maximize", constraints=[row])


def measure(file: Path, optimum: float, seeds: int) -> list[str]:
    """The cells of a model's row."""
    model = read_program(str(file)) if file.suffix else knapsack()
    run(knapsack(8, 100), **harness.SOLVE)  # Loads the kernels, which is not timed.

    def solve(seed: int) -> Result:
        reference = {"optimum": optimum, "untrained": seed == 0}
        return run(model, **harness.SOLVE, seed=seed, reference=reference)[0]

    results = [solve(seed) for seed in range(seeds)]
    memory, began = harness.peak_memory(), time.perf_counter()
    exact = Instance(model).solve_exactly(60)
    seconds = harness.duration(time.perf_counter() - began)
    if exact is not None and abs(model.cost(exact) - optimum) > 1e-6 * max(abs(optimum), 1):
        raise AssertionError(f"The exact solver gives {model.cost(exact)} for {file}.")
    first, times = results[0], [one.seconds for one in results]
    guided = "guided, dead ends" if first.dead_ends else "guided"
    costs = sorted((one.best_cost for one in results), key=lambda cost: _excess(model, cost))
    return [
        *(f"{first.variables:,}", f"{first.qubits:,}"),
        guided if first.construction.startswith("guided") else "feasible",
        f"{100 * min(one.feasible_probability for one in results):g}%",
        _gap(model, (first.untrained or {})["best_cost"], optimum),
        " to ".join(dict.fromkeys(_gap(model, cost, optimum) for cost in (costs[0], costs[-1]))),
        f"{sum((one.optimal_probability or 0) >= 0.9 for one in results)} of {seeds}",
        f"{statistics.median_low(one.linear_programs for one in results):,}" * bool(model.recourse),
        " to ".join(map(harness.duration, (min(times), max(times)))),
        seconds if exact is not None else f"unproven in {seconds}",
        memory,
    ]


def _excess(model: Model, cost: float | None) -> float:
    return np.inf if cost is None else model.sign * cost


def _gap(model: Model, cost: Any, optimum: float) -> str:
    if cost is None:
        return "no solution"
    excess = model.sign * (cost - optimum) * (abs(cost - optimum) > 5e-9 * abs(optimum)) + 0.0
    return (
        f"{excess:g} above 0"
        if excess and not optimum
        else harness.percent(excess / abs(optimum or 1))
    )


if __name__ == "__main__":
    harness.use_one_thread()
    data = harness.public_data()
    cases = {
        name.split(".")[0]: (data / folder / name, optimum)
        for folder, optima in OPTIMA.items()
        for name, optimum in optima.items()
    }
    harness.run_cases(__doc__, COLUMNS, measure, cases)
