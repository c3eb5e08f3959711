"""Shift scheduling: Σᵢ xᵢⱼ = 1 for each shift j, and Σⱼ xᵢⱼ ≤ yᵢ for each worker i."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from framework import BranchingCircuit, Constraint, Instance, Model, Solution, option
from fvqc_builtins.constructions import forwarding, guiding
from fvqc_builtins.problems.pairings import FromTable, Pairings, check_enough_workers, make_pairings


@dataclass
class Shift(FromTable):
    """Employ workers and give every shift to one of its own, at the least cost."""

    workers: int = option(3, "Workers in a random instance.", minimum=1)
    shifts: int = option(2, "Shifts in a random instance.", minimum=1)
    fixed_costs: Any = option(None, "The cost of employing each: a number, a list or a file.")

    def create(self, rng: np.random.Generator) -> Instance:
        pairs = make_pairings(
            self,
            rng,
            shape=(self.workers, self.shifts),
            nouns=("worker", "shift"),
            highest_cost=2,
            fixed_costs=self.fixed_costs,
            has_fixed=True,
        )
        check_enough_workers(pairs, "shifts", self.file)
        return ShiftInstance(pairs)


class ShiftInstance(Instance):
    def __init__(self, pairs: Pairings) -> None:
        self.pairs = pairs
        rows = [Constraint(dict.fromkeys(shift, 1), 1, 1) for shift in pairs.x.tolist()]
        for y, worker in zip(pairs.y, pairs.x.T.tolist(), strict=True):
            rows.append(Constraint(dict.fromkeys(worker, 1) | {y: -1}, upper=0))
        super().__init__(Model(pairs.variables(), linear=pairs.linear(), constraints=rows))

    def feasible_circuit(self) -> BranchingCircuit:
        circuit = BranchingCircuit(len(self.model.variables))
        forwarding.schedule(circuit, self.pairs.x.tolist(), self.pairs.y)
        return circuit

    def guided_circuit(self) -> BranchingCircuit:
        circuit, pairs = BranchingCircuit(len(self.model.variables)), self.pairs
        guiding.schedule(
            circuit, pairs.x.tolist(), pairs.y, pairs.costs.T + pairs.linear()[pairs.y]
        )
        return circuit

    def count_solutions(self) -> int:
        n, m = self.pairs.costs.shape
        return math.perm(n, m) * 2 ** (n - m)

    def describe(self, solution: Solution) -> list[str]:
        return [
            f"{worker} works {shifts[0]}" if shifts else f"{worker} is employed, idle"
            for worker, shifts in self.pairs.served(solution)
        ]

    def tabulate(self, solution: Solution) -> list[dict[str, Any]]:
        return self.pairs.tabulate(solution, "worker", "shift")
