"""Count the CNOTs of lean synthesis, beside the paper's circuit and Qiskit's optimisation of it.

python benchmarks/cnots.py
"""

from collections.abc import Iterator
from typing import Any

import harness
from harness import facility, make_case
from qiskit import QuantumCircuit, transpile

CASES: dict[str, tuple[Any, str]] = {
    "facility 3×3": (facility(3, 3), "feasible"),
    "facility 5×8": (facility(5, 8), "feasible"),
    "assignment 6×4": ({"name": "assignment", "workers": 6, "jobs": 4}, "feasible"),
    "shift 6×4": ({"name": "shift", "workers": 6, "shifts": 4}, "feasible"),
    "TSP, 4 cities": ("tsp", "feasible"),
    "facility 3×3, guided": (facility(3, 3), "guided"),
    "TSP, 4 cities, guided": ("tsp", "guided"),
}


def count(circuit: QuantumCircuit, level: int) -> tuple[int, int]:
    """The CNOTs and their depth, with every qubit coupled to every other."""
    flat = transpile(circuit, basis_gates=["u", "cx"], optimization_level=level, seed_transpiler=0)
    return flat.count_ops()["cx"], flat.depth(lambda step: step.name == "cx")


def rows() -> Iterator[list[str]]:
    for label, (problem, ansatz) in CASES.items():
        paper, lean = (
            make_case(problem, {"name": ansatz, "synthesis": synthesis}).plan.circuit
            for synthesis in ("paper", "lean")
        )
        # Qiskit starts from its own gates and from the paper's swap, and the better one counts.
        optimised = min(count(form, 3) for form in (paper.to_qiskit(), paper.to_cnots()))
        counts = count(paper.to_cnots(), 0), optimised, count(lean.to_qiskit(), 0)
        cells = [f"{cnots} ({depth})" for cnots, depth in counts]
        yield [label, *cells, f"{counts[2][0] / counts[0][0]:.0%}"]


if __name__ == "__main__":
    harness.print_table(
        ("circuit", "paper", "paper, Qiskit level 3", "lean", "lean / paper"), rows()
    )
