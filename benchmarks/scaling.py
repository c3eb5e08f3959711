"""How near `branching` is to the floor for its work, and how its time grows with the gates.

python benchmarks/scaling.py
"""

import os
import re
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import harness
import numpy as np
from harness import SHOTS, duration, facility, make_case, median_seconds

from framework import BranchingCircuit, run
from framework.branching import kernels
from framework.branching.description import BRANCH, SWAP
from framework.model import kernels as scoring
from framework.shots.kernels import empty_rows
from framework.shots.packed import BLOCK
from framework.simd import kernel, load, splat, store
from fvqc_builtins.simulators import dense_kernels

PAIRS: list[tuple[str, Any, Any]] = [
    ("feasible", facility(50, 50), facility(100, 250)),
    ("guided", facility(50, 50), facility(100, 250)),
    ("guided", facility(100, 100), facility(100, 1000)),
    ("feasible", {"name": "tsp", "cities": 24}, {"name": "tsp", "cities": 52}),
    ("guided", {"name": "tsp", "cities": 24}, {"name": "tsp", "cities": 52}),
]
if "FVQC_DATA" in os.environ:
    FILES = [harness.public_data() / "facility" / name for name in ("MO1", "capa.txt")]
    MO1, CAPA = ({"name": "facility", "file": str(file)} for file in FILES)
    PAIRS += [("feasible", MO1, CAPA), ("guided", MO1, CAPA)]


@kernel
def floor(steps: Any, literals: Any, draws: Any, coins: Any, bits: Any) -> None:
    """Draw a branch's random words, and touch each gate's words once. It decides nothing."""
    last = 0
    for step in range(len(steps)):
        first, last = last, steps[step, 3]
        kind, target, other = steps[step, 0], steps[step, 1], steps[step, 2]
        words = splat(0, BLOCK)
        for index in range(first, last):
            words = words ^ load(bits, (literals[index] >> 1) * BLOCK, BLOCK)
        if kind == BRANCH:
            for _ in range(draws[other]):
                words = words ^ kernels.random_bits(coins)
        elif kind == SWAP:
            store(bits, other * BLOCK, words ^ load(bits, other * BLOCK, BLOCK))
        store(bits, target * BLOCK, words ^ load(bits, target * BLOCK, BLOCK))


def beside_the_floor() -> Iterator[list[str]]:
    case = make_case(facility(50, 50), "feasible")
    circuit, rng = case.plan.circuit, np.random.default_rng(0)
    assert isinstance(circuit, BranchingCircuit)
    walker, objective = circuit.walker(), case.objective()
    coins, (steps, literals, _) = walker.coins(rng), walker._gates
    bits = empty_rows(circuit.qubits)
    for label, angles in (
        ("random, as training by COBYLA starts", circuit.initial_angles(rng)),
        ("even, so that no gate is idle", circuit.angles_for(circuit.even_probabilities())),
    ):
        reached = walker.tosses(walker.sample(angles, SHOTS, coins), np.ones(SHOTS, bool)).reached
        # Each random bit settles half of the open tosses, so n tosses take log₂ n + 4/3 rounds.
        needed = np.where(reached > 0, np.log2(reached.clip(1)) + 4 / 3, 0).round().astype(int)

        calls: list[Any] = [
            partial(objective, angles),
            partial(walker.sample, angles, SHOTS, coins),
        ]
        calls += [
            partial(floor, steps, literals, draws, coins, bits)
            for draws in (needed, np.ones_like(needed))
        ]
        whole, walk, fair, bare = median_seconds(calls, rounds=15)
        ratios = f"{walk / fair:.1f}×", f"{whole / fair:.1f}×"
        yield [label, *map(duration, (bare, fair, walk, whole)), *ratios]


def growth() -> Iterator[list[str]]:
    for ansatz, *problems in PAIRS:
        calls, gates, peaks = [], [], []
        for problem in problems:
            case = make_case(problem, ansatz)
            circuit = case.plan.circuit
            assert isinstance(circuit, BranchingCircuit)
            angles = circuit.angles_for(circuit.start_probabilities())
            gates.append(len(circuit))
            case.objective()(angles)  # Fills the model's and Numba's caches.
            tracemalloc.start()
            calls.append(partial(case.objective(), angles))
            calls[-1]()
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        small, large = median_seconds(calls, rounds=15)
        tenfold = 10 * (large / small) / (gates[1] / gates[0])
        yield [
            f"{ansatz}, {'MO1 and capa' if 'file' in problems[0] else problems[0]['name']}",
            f"{gates[0]:,} → {gates[1]:,}",
            f"{duration(small)} → {duration(large)}",
            f"{tenfold:.1f}×",
            f"{peaks[0] / 2**20:.1f} → {peaks[1] / 2**20:.1f} MiB",
        ]


def vector_use() -> Iterator[list[str]]:
    """Count the instructions on each width of register. Numba cannot show a cached kernel."""
    for ansatz, optimizer in (("feasible", "natural"), ("layered", "spsa")):
        run(ansatz=ansatz, optimizer=optimizer, evaluations=4)
    for function in (kernels.walk, kernels.rewind, scoring.score, dense_kernels._apply):
        [code] = function.inspect_asm().values()  # type: ignore[attr-defined]
        patterns = ("%zmm", "%ymm", r"%xmm|\bv\d+\.")
        counts = [len(re.findall(rf"^.*({pattern})", code, re.M)) for pattern in patterns]
        yield [function.__name__, *map(str, counts)]


if __name__ == "__main__":
    harness.use_one_thread()
    if sys.argv[1:] == ["vectors"]:
        harness.print_table(("kernel", "512-bit", "256-bit", "128-bit or scalar"), vector_use())
        sys.exit()
    columns = ("angles", "floor with one bit a toss", "floor", "walk", "evaluation")
    harness.print_table((*columns, "walk / floor", "evaluation / floor"), beside_the_floor())
    harness.print_table(("circuit", "gates", "time", "for 10× the gates", "memory"), growth())
    with tempfile.TemporaryDirectory() as empty:
        fresh = os.environ | {"NUMBA_CACHE_DIR": empty}
        subprocess.run([sys.executable, __file__, "vectors"], env=fresh, check=True)
