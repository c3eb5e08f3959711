"""Facility location: Σᵢ xᵢⱼ = d for each customer j, and xᵢⱼ ≤ yᵢ."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from framework import BranchingCircuit, Constraint, InputError, Instance, Model, Solution, option
from fvqc_builtins.constructions import forwarding, guiding
from fvqc_builtins.problems.pairings import FromTable, Pairings, make_pairings


@dataclass
class Facility(FromTable):
    """Open facilities and serve every customer from an open one, at the least cost."""

    facilities: int = option(3, "Facilities in a random instance.", minimum=1)
    customers: int = option(3, "Customers in a random instance.", minimum=1)
    served_by: int = option(1, "How many facilities serve each customer.", minimum=1)
    fixed_costs: Any = option(None, "The cost of opening each: a number, a list or a file.")

    def create(self, rng: np.random.Generator) -> Instance:
        pairs = make_pairings(
            self,
            rng,
            shape=(self.facilities, self.customers),
            nouns=("facility", "customer"),
            highest_cost=2,
            fixed_costs=self.fixed_costs,
            has_fixed=True,
        )
        if self.served_by > len(pairs.rows):
            raise InputError(
                f"problem.served_by={self.served_by}, but there are only {len(pairs.rows)} "
                "facilities, so the model is infeasible. Lower it."
            )
        return FacilityInstance(pairs, self.served_by)


class FacilityInstance(Instance):
    def __init__(self, pairs: Pairings, served_by: int) -> None:
        self.pairs, self.served_by = pairs, served_by
        x, y = pairs.x.tolist(), pairs.y
        rows = [Constraint(dict.fromkeys(row, 1), served_by, served_by) for row in x]
        rows += [Constraint({row[i]: 1, i: -1}, upper=0) for row in x for i in y]
        super().__init__(Model(pairs.variables(), linear=pairs.linear(), constraints=rows))

    def feasible_circuit(self) -> BranchingCircuit:
        circuit = BranchingCircuit(len(self.model.variables))
        forwarding.locate(circuit, self.pairs.x.tolist(), self.pairs.y, self.served_by)
        return circuit

    def guided_circuit(self) -> BranchingCircuit | None:
        if self.served_by > 1:
            return None
        circuit = BranchingCircuit(len(self.model.variables))
        guiding.locate(circuit, self.pairs.x.tolist(), self.pairs.y, self.pairs.costs.T)
        return circuit

    def count_solutions(self) -> int:
        n, m = self.pairs.costs.shape
        return sum(math.comb(n, k) * math.comb(k, self.served_by) ** m for k in range(1, n + 1))

    def describe(self, solution: Solution) -> list[str]:
        return [
            f"{facility} serves {', '.join(customers)}"
            if customers
            else f"{facility} is open, idle"
            for facility, customers in self.pairs.served(solution)
        ]

    def tabulate(self, solution: Solution) -> list[dict[str, Any]]:
        return self.pairs.tabulate(solution, "facility", "customer")
