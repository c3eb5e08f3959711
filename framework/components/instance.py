"""What a problem hands to an ansatz."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from framework.arrays import Solution
from framework.branching.circuit import BranchingCircuit
from framework.model.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Instance:
    """One model to solve. A subclass adds whatever its problem knows beyond the model."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def feasible_circuit(self) -> BranchingCircuit | None:
        """The problem's forwarding operations, or None to have them compiled from the model."""
        return None

    def guided_circuit(self) -> BranchingCircuit | None:
        """A fully feasible circuit whose choices depend on earlier ones, if there is one."""
        return None

    def count_solutions(self) -> int | None:
        """The number of feasible solutions, if a formula gives it."""
        return None

    def describe(self, solution: Solution) -> list[str]:
        """A feasible solution in the problem's own words, as lines."""
        return [", ".join(self.model.names(solution)) or "every variable at 0"]

    def tabulate(self, solution: Solution) -> list[dict[str, Any]]:
        """A feasible solution as the rows of solution.csv."""
        pairs = zip(self.model.variables, solution, strict=True)
        return [{"variable": name, "value": int(value)} for name, value in pairs]

    def draw(self, solution: Solution, axes: Axes) -> None:
        """Draw a feasible solution. If the axes stay empty, no picture is saved."""

    def solve_exactly(self, time_limit: float) -> Solution | None:
        """A proven optimal solution, for scoring only, or None if time runs out."""
        from framework.model.exact import solve_with_highs

        return solve_with_highs(self.model, time_limit)


def as_solution(instance: Instance, names: Iterable[str]) -> Solution:
    """From the names of the variables at 1 back to bits."""
    ones = set(names)
    return np.array([name in ones for name in instance.model.variables])
