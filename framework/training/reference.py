"""The optimum, which serves for scoring only, and which training never waits for."""

import logging
import math
from typing import NamedTuple

import numpy as np

from framework import clock
from framework.arrays import Solution
from framework.components.instance import Instance, can_be_listed, start_search
from framework.errors import InputError
from framework.jobs.settings import Scoring
from framework.model.listing import solve_by_listing
from framework.model.model import Model
from framework.model.recourse import master_of
from framework.model.search import Findings, Search
from framework.model.ties import rounding
from framework.model.worst import find_worst

_log = logging.getLogger("framework")


class Reference(NamedTuple):
    """What results are scored against.

    Attributes:
        tolerance: How far above the optimum a cost still counts as optimal.
        seconds: The solver's time, or None if none ran.
        solution: The solver's best, proven or not.
        bound: If it proved nothing, the cost that it showed no solution to beat.
    """

    optimum: float | None
    tolerance: float = 0.0
    seconds: float | None = None
    solution: Solution | None = None
    bound: float | None = None

    def gap(self, model: Model, cost: float | None) -> float | None:
        """How much worse than the optimum `cost` is, as a share of the optimum."""
        if cost is None or self.optimum is None:
            return None
        if abs(cost - self.optimum) <= self.tolerance:
            return 0.0
        return model.sign * (cost - self.optimum) / abs(self.optimum) if self.optimum else None

    def unless_beaten(self, model: Model, solution: Solution | None) -> "Reference":
        """Without what the solver claims and a feasible solution refutes, as rounding can cause."""
        claim = self.bound if self.optimum is None else self.optimum
        if self.seconds is None or claim is None or solution is None:
            return self
        if model.sign * (claim - model.cost(solution)) <= (
            self.tolerance or rounding(model, solution)
        ):
            return self
        return Reference(None, seconds=self.seconds, solution=self.solution)


def given_optimum(optimum: float) -> Reference:
    """Published optima are rounded to nine or ten digits."""
    return Reference(optimum, 5e-9 * abs(optimum) or 1e-12)


def _as_cost(model: Model, bound: float) -> float:
    """A bound on sign · cost as one on the cost. Whole costs have a whole bound."""
    cost = master_of(model).objective
    whole = not (model.recourse or (np.append(cost.coefficients, cost.offset) % 1).any())
    return float(model.sign * (math.ceil(bound - 1e-9 * abs(bound)) if whole else bound))


class Referee:
    """Finds one model's reference: at once if it is given or quick, and else by a search."""

    def __init__(self, instance: Instance, settings: Scoring) -> None:
        self._instance: Instance | None = instance
        self._time_limit = settings.time_limit
        self._search: Search | None = None
        self._refusal: str | None = None
        self.reference: Reference | None = None
        self._worst: list[Solution | None] = []
        began = clock.now()
        if settings.optimum is not None:
            self._settle(given_optimum(settings.optimum))
        elif settings.time_limit == 0:
            self._settle(Reference(None))
        elif can_be_listed(instance) and (best := solve_by_listing(instance.model)) is not None:
            self._take(Findings(clock.now() - began, best))

    def wait(self, seconds: float = math.inf) -> bool:
        """Start the search if need be, and say whether the reference is in after this long."""
        if self._instance:
            self._search = self._search or start_search(self._instance, self._time_limit)
            if self._search.wait(seconds):
                self.stop()
        return self.reference is not None

    def stop(self) -> None:
        """Make do with what has been found."""
        if search := self._search:
            self._search = None
            self._take(search.finish())
        elif self.reference is None:
            self._settle(Reference(None))

    def check(self, *, feasible: bool) -> None:
        """Raise the solver's refusal of the model, unless training has found it `feasible`."""
        if self._refusal and not feasible:
            raise InputError(self._refusal)
        if self._refusal:
            _log.warning(
                "The answer is feasible, but has no score. The exact solver says: %s", self._refusal
            )
            self._refusal = None

    def worst(self, model: Model) -> Solution | None:
        """The worst feasible solution, if there is an optimum to set it against and it is cheap."""
        if self.reference is None or self.reference.optimum is None:
            return None
        self._worst = self._worst or [find_worst(model)]
        return self._worst[0]

    def _take(self, found: Findings) -> None:
        assert self._instance
        model, self._refusal = self._instance.model, found.refusal
        if (best := found.proven) is not None:
            self._settle(Reference(model.cost(best), rounding(model, best), found.seconds, best))
        else:
            bound = None if found.bound is None or found.refusal else _as_cost(model, found.bound)
            reference = Reference(None, 0, found.seconds, found.best, bound)
            self._settle(reference.unless_beaten(model, found.best))

    def _settle(self, reference: Reference) -> None:
        self.reference, self._instance = reference, None
