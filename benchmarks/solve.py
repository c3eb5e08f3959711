"""Run the public instances as experiment=solve does, and print the table of docs/instances.md.

FVQC_DATA=path/to/instances python benchmarks/solve.py [--seeds 5] [NAME ...]
"""

import statistics
import sys
from pathlib import Path
from typing import Any

import harness

from framework import Result, run

# The published optima. They serve for scoring only.
OPTIMA: dict[str, dict[str, float]] = {
    "facility": {
        "cap71": 932615.750,
        "cap72": 977799.400,
        "cap101": 796648.437,
        "cap103": 893782.112,
        "cap131": 793439.562,
        "cap132": 851495.325,
        "D1.1": 14190,
        "50.1": 175802,
        "B1.1": 23468,
        "MO1": 1305.95141,
        "capa": 17156454.478,
    },
    "tsp": {
        "burma14": 3323,
        "ulysses16": 6859,
        "gr17": 2085,
        "br17": 39,
        "bayg29": 1610,
        "bays29": 2020,
        "att48": 10628,
        "berlin52": 7542,
    },
    "assignment": {"assign100": 305},
}
COLUMNS = (
    *("instance", "qubits", "feasible: gap", "P", "untrained guided: gap", "P"),
    *("trained guided: gap", "worst gap", "P", "solved", "our time", "exact solver", "memory"),
)


def measure(kind: str, file: Path, optimum: float, seeds: int) -> list[str]:
    """The cells of an instance's row."""
    problem = {"name": kind, "file": str(file)}

    def solve(seed: int, ansatz: str, **reference: Any) -> Result:
        settings: dict[str, Any] = harness.SOLVE | {
            "ansatz": ansatz,
            "seed": seed,
            "reference": reference,
        }
        return run(problem, **settings)[0]

    run(kind, ansatz="guided", optimizer="natural")  # Loads the kernels, which is not timed.
    first = run(problem, ansatz="guided", optimizer="natural", evaluations=1)[0]  # For its solver.
    if first.optimum is not None and abs(first.optimum - optimum) > 5e-9 * optimum:
        raise AssertionError(f"The exact solver gives {first.optimum} for {file}.")
    guided = [solve(seed, "guided", optimum=optimum, untrained=not seed) for seed in range(seeds)]
    memory = harness.peak_memory()
    feasible, untrained = solve(0, "feasible", optimum=optimum), guided[0].untrained or {}
    assert all(result.feasible_probability == 1 for result in [feasible, *guided])
    gaps, chances = ([vars(one)[key] for one in guided] for key in ("gap", "optimal_probability"))
    solved = sum(gap == 0 and chance >= 0.9 for gap, chance in zip(gaps, chances, strict=True))
    exact = harness.duration(first.reference_seconds or 0)
    return [
        f"{first.qubits:,}",
        *(harness.percent(feasible.gap), f"{feasible.optimal_probability:.2f}"),
        *(harness.percent(untrained["gap"]), f"{untrained['optimal_probability']:.2f}"),
        *(harness.percent(statistics.median(gaps)), harness.percent(max(gaps))),
        f"{statistics.median(chances):.2f}",
        f"{solved} of {seeds}",
        harness.duration(statistics.median(result.seconds for result in guided)),
        exact if first.optimum is not None else f"unproven in {exact}",
        memory,
    ]


def _find(folder: Path, name: str) -> Path:
    for ending in ("", ".txt", ".tsp", ".atsp"):
        if (path := folder / f"{name}{ending}").exists():
            return path
    sys.exit(f"{folder} has no file {name}.")


def cases() -> dict[str, tuple[str, Path, float]]:
    return {
        name: (kind, _find(harness.public_data() / kind, name), optimum)
        for kind, optima in OPTIMA.items()
        for name, optimum in optima.items()
    }


if __name__ == "__main__":
    harness.use_one_thread()
    harness.run_cases(__doc__, COLUMNS, measure, cases())
