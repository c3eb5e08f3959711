"""The travelling salesman: xᵢₜ says that city i is visited at step t, a permutation matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from framework import (
    BranchingCircuit,
    Constraint,
    Floats,
    Instance,
    Model,
    Quadratic,
    Solution,
    check_size,
    option,
)
from fvqc_builtins import readers
from fvqc_builtins.constructions import forwarding, guiding
from fvqc_builtins.problems.pairings import FromTable
from fvqc_builtins.problems.shortest_tour import shortest_tour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass
class Tsp(FromTable):
    """Visit every city once and return, by the shortest tour."""

    cities: int = option(4, "Cities in a random instance, on a square of side 10.", minimum=1)

    def create(self, rng: np.random.Generator) -> Instance:
        if self.file is None:
            check_size(f"problem.cities={self.cities}", terms=self.cities**3)
            points = rng.uniform(0, 10, (self.cities, 2))
            return TspInstance(np.linalg.norm(points[:, None] - points, axis=2), None, points)
        how: Any = {"sheet": self.sheet, "transpose": self.transpose, "missing": self.missing}
        found = readers.read_cities(str(self.file), **how)
        return TspInstance(found.distances, found.names, found.coordinates)


class TspInstance(Instance):
    def __init__(
        self, distances: Floats, names: Sequence[str] | None, points: Floats | None
    ) -> None:
        size = len(distances)
        self.distances, self.points = distances, points
        self.names = names or [str(city + 1) for city in range(size)]
        self.x = x = np.arange(size * size).reshape(size, size)  # x[step, city]
        here, there = np.nonzero(~np.eye(size, dtype=bool))
        pairs = np.stack([x[:, here], np.roll(x, -1, axis=0)[:, there]], axis=-1)
        super().__init__(
            Model(
                [f"x[{name},{step + 1}]" for step in range(size) for name in self.names],
                quadratic=Quadratic.collect(pairs, np.tile(distances[here, there], size)),
                constraints=[Constraint(dict.fromkeys(line, 1), 1, 1) for line in (*x, *x.T)],
            )
        )

    def feasible_circuit(self) -> BranchingCircuit:
        circuit = BranchingCircuit(self.x.size)
        forwarding.assign(circuit, self.x.tolist())
        return circuit

    def guided_circuit(self) -> BranchingCircuit:
        circuit = BranchingCircuit(self.x.size)
        guiding.tour(circuit, self.x.tolist(), self.distances)
        return circuit

    def count_solutions(self) -> int:
        return math.factorial(len(self.x))

    def solve_exactly(self, time_limit: float) -> Solution | None:
        if (order := shortest_tour(self.distances, time_limit)) is None:
            return None
        return np.eye(len(order), dtype=bool)[order].ravel()

    def describe(self, solution: Solution) -> list[str]:
        return [" → ".join(self.names[city] for city in self._round_trip(solution))]

    def tabulate(self, solution: Solution) -> list[dict[str, Any]]:
        trip = self._round_trip(solution)
        return [
            {"step": step, "from": self.names[a], "to": self.names[b], "cost": self.distances[a, b]}
            for step, (a, b) in enumerate(pairwise(trip), 1)
        ]

    def draw(self, solution: Solution, axes: Axes) -> None:
        points = _embed(self.distances) if self.points is None else self.points
        axes.plot(*points[self._round_trip(solution)].T, marker="o", markersize=4, linewidth=1.2)
        for name, point in zip(self.names, points, strict=True):
            axes.annotate(name, point, xytext=(4, 3), textcoords="offset points", size=7)
        note = ", with cities placed by their distances" if self.points is None else ""
        axes.set_title(f"Tour of length {self.model.cost(solution):,.10g}{note}")
        axes.set_aspect("equal", adjustable="datalim")

    def _round_trip(self, solution: Solution) -> list[int]:
        """The tour from the first city back to it."""
        order = solution[self.x].argmax(axis=1)
        return [*np.roll(order, -order.argmin()).tolist(), 0]


def _embed(distances: Floats) -> Floats:
    """Points in the plane that lie about these distances apart (classical scaling)."""
    centre = np.eye(len(distances)) - 1 / len(distances)
    values, vectors = np.linalg.eigh(-centre @ ((distances + distances.T) / 2) ** 2 @ centre / 2)
    points = (vectors * np.sqrt(values.clip(0)))[:, ::-1]
    return np.pad(points, ((0, 0), (0, 1)))[:, :2]
