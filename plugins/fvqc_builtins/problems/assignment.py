"""Assignment: Σᵢ xᵢⱼ = 1 for each job j, and Σⱼ xᵢⱼ ≤ 1 for each worker i."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from framework import BranchingCircuit, Constraint, Instance, Model, Solution, option
from fvqc_builtins.constructions import forwarding, guiding
from fvqc_builtins.problems.pairings import FromTable, Pairings, check_enough_workers, make_pairings


@dataclass
class Assignment(FromTable):
    """Give every job to a worker of its own, at the least cost."""

    workers: int = option(4, "Workers in a random instance.", minimum=1)
    jobs: int = option(3, "Jobs in a random instance.", minimum=1)

    def create(self, rng: np.random.Generator) -> Instance:
        pairs = make_pairings(
            self,
            rng,
            shape=(self.workers, self.jobs),
            nouns=("worker", "job"),
            highest_cost=9,
            fixed_costs=None,
            has_fixed=False,
        )
        check_enough_workers(pairs, "jobs", self.file)
        return AssignmentInstance(pairs)


class AssignmentInstance(Instance):
    def __init__(self, pairs: Pairings) -> None:
        self.pairs = pairs
        rows = [Constraint(dict.fromkeys(job, 1), 1, 1) for job in pairs.x.tolist()]
        rows += [Constraint(dict.fromkeys(worker, 1), upper=1) for worker in pairs.x.T.tolist()]
        super().__init__(Model(pairs.variables(), linear=pairs.linear(), constraints=rows))

    def feasible_circuit(self) -> BranchingCircuit:
        circuit = BranchingCircuit(len(self.model.variables))
        forwarding.assign(circuit, self.pairs.x.tolist())
        return circuit

    def guided_circuit(self) -> BranchingCircuit:
        circuit = BranchingCircuit(len(self.model.variables))
        guiding.assign(circuit, self.pairs.x.tolist(), self.pairs.costs.T)
        return circuit

    def count_solutions(self) -> int:
        return math.perm(*self.pairs.costs.shape)

    def solve_exactly(self, time_limit: float) -> Solution:
        from scipy.optimize import linear_sum_assignment

        solution = np.zeros(len(self.model.variables), dtype=bool)
        solution[self.pairs.x[linear_sum_assignment(self.pairs.costs.T)]] = True
        return solution

    def describe(self, solution: Solution) -> list[str]:
        return [f"{worker} does {job}" for worker, (job,) in self.pairs.served(solution)]

    def tabulate(self, solution: Solution) -> list[dict[str, Any]]:
        return self.pairs.tabulate(solution, "worker", "job")
