"""Time experiment=solve on the public instances of docs/instances.md, beside an earlier release.

FVQC_DATA=path/to/instances python benchmarks/releases.py OTHER_PYTHON

The two take turns on each instance, with seeds 0 to 4. A time is that of building and training.
"""

import json
import subprocess
import sys
from collections.abc import Iterator

import harness
import solve

SEEDS = 5
# -P keeps this checkout out of the other interpreter's path.
SCRIPT = f"""
import json, sys, framework
kind, file, optimum = json.loads(sys.argv[1])
framework.run(kind, ansatz="guided", optimizer="natural")
results = [
    framework.run({{"name": kind, "file": file}}, seed=seed, reference={{"optimum": optimum}},
                  **{harness.SOLVE})[0]
    for seed in range({SEEDS})
]
print(json.dumps([sum(one.seconds for one in results),
                  sum(one.optimal_probability >= 0.9 for one in results)]))
"""


def measure(python: str, *case: object) -> list[float]:
    command = [python, "-P", "-c", SCRIPT, json.dumps(case, default=str)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def rows(other: str) -> Iterator[list[str]]:
    totals = [0.0] * 4
    for name, case in solve.cases().items():
        found = measure(sys.executable, *case) + measure(other, *case)
        totals = [total + part for total, part in zip(totals, found, strict=True)]
        yield [name, *cells(found)]
    yield ["all", *cells(totals)]


def cells(found: list[float]) -> list[str]:
    ours, solved, theirs, other_solved = found
    times = map(harness.duration, (ours, theirs))
    return [*times, f"{ours / theirs:.2f}", f"{solved:g}", f"{other_solved:g}"]


if __name__ == "__main__":
    harness.use_one_thread()
    columns = "instance", "time", "other's time", "ratio", "solved", "other's solved"
    harness.print_table(columns, rows(sys.argv[1]))
