"""The optimum, which serves for scoring only."""

import time
from typing import NamedTuple

import numpy as np

from framework.components.instance import Instance
from framework.jobs.settings import Scoring
from framework.model.model import Model
from framework.model.quadratic import Quadratic


class Reference(NamedTuple):
    """The optimum, how far above it a cost still counts as optimal, and the solver's time."""

    optimum: float | None
    tolerance: float = 0.0
    seconds: float | None = None

    def gap(self, model: Model, cost: float | None) -> float | None:
        """How much worse than the optimum `cost` is, as a share of the optimum."""
        if cost is None or self.optimum is None:
            return None
        if abs(cost - self.optimum) <= self.tolerance:
            return 0.0
        return model.sign * (cost - self.optimum) / abs(self.optimum) if self.optimum else None

    def is_beaten(self, model: Model, cost: float | None) -> bool:
        """Whether `cost` beats the solver's optimum, which was then lost to rounding."""
        if self.seconds is None or self.optimum is None or cost is None:
            return False
        return model.sign * (self.optimum - cost) > self.tolerance


def find_reference(instance: Instance, settings: Scoring) -> Reference:
    """Take the optimum that the user gave, or ask the exact solver."""
    objective = instance.model.objective
    if settings.optimum is not None:
        # Published optima are rounded to nine or ten digits.
        return Reference(settings.optimum, 5e-9 * abs(settings.optimum) or 1e-12)
    if settings.time_limit == 0:
        return Reference(None)
    began = time.perf_counter()
    solution = instance.solve_exactly(settings.time_limit)
    seconds = time.perf_counter() - began
    if solution is None:
        return Reference(None, seconds=seconds)
    size = Quadratic(objective.pairs, np.abs(objective.coefficients), abs(objective.offset))
    return Reference(instance.model.cost(solution), 1e-12 * size(solution), seconds)
