"""The product constraint y = Πᵢ xᵢ, written linearly: y ≤ xᵢ, and Σᵢ xᵢ − y ≤ n − 1."""

from dataclasses import dataclass

import numpy as np

from framework import (
    BranchingCircuit,
    Constraint,
    Floats,
    InputError,
    Instance,
    Model,
    check_size,
    option,
)
from fvqc_builtins import readers
from fvqc_builtins.constructions import forwarding


@dataclass
class Product:
    """Minimise a linear cost of factors x and their product y."""

    factors: int = option(3, "Factors in a random instance.", minimum=1)
    file: str | None = option(None, "A column of costs: one for each factor, and then y's.")

    def create(self, rng: np.random.Generator) -> Instance:
        if self.file is None:
            check_size(f"problem.factors={self.factors}", variables=self.factors + 1)
            return ProductInstance(rng.integers(-5, 6, self.factors + 1).astype(float))
        costs = readers.read_values(str(self.file), names=None, count=None, option="problem.file")
        if len(costs) < 2:
            raise InputError(f"{self.file} needs a cost for each factor, and then one for y.")
        return ProductInstance(costs)


class ProductInstance(Instance):
    def __init__(self, costs: Floats) -> None:
        self.y = y = len(costs) - 1
        rows = [Constraint({y: 1, x: -1}, upper=0) for x in range(y)]
        rows.append(Constraint(dict.fromkeys(range(y), 1) | {y: -1}, upper=y - 1))
        names = [*(f"x[{x + 1}]" for x in range(y)), "y"]
        super().__init__(Model(names, linear=costs, constraints=rows))

    def feasible_circuit(self) -> BranchingCircuit:
        circuit = BranchingCircuit(self.y + 1)
        forwarding.multiply(circuit, range(self.y), self.y)
        return circuit

    def count_solutions(self) -> int:
        return 2**self.y
