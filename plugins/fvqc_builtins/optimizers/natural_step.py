"""One attempt of `natural`, and the step that moves it.

Running a shot backwards tells every coin toss that led to it. Each branch's probability moves
toward the share of the best shots that took it, among those that reached it.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from framework import BranchingCircuit, Floats, Objective, Shots

# The weight of an attempt's best shot, beside 1 for the elite, is this times the square of its age.
_PULL = 0.04
# An attempt ends if shared angles keep it from closing in on its best shot for this long.
_MAX_AGE = 25
# With exact probabilities, a path counts as sampled if this share is at least as good.
_SEEN = 1 / 2000


class Rank(NamedTuple):
    """Infeasible shots share one energy, so their distance from feasible orders them."""

    energy: float = math.inf
    distance: float = math.inf

    def beats(self, other: "Rank") -> bool:
        nearer = self.energy == other.energy and _is_below(self.distance, other.distance)
        return bool(_is_below(self.energy, other.energy) or nearer)

    def ties(self, other: "Rank") -> bool:
        return not (self.beats(other) or other.beats(self))


class Attempt:
    """Probabilities in training, and the best shot that they have given.

    Attributes:
        age: The evaluations since that shot.
        share: Of the last evaluation's shots, the share that were as good.
    """

    def __init__(self, learner: "Learner", probabilities: Floats) -> None:
        self.probabilities, self._walker = probabilities, learner.walker
        self.rank, self.age, self.share = Rank(), 0, 0.0
        self._best: tuple[Shots, int] | None = None

    def keep(self, rank: Rank, shots: Shots, index: int, *, age: int) -> None:
        self.rank, self.age, self._best = rank, age, (shots, index)
        vars(self).pop("tosses", None)

    @cached_property
    def tosses(self) -> Any:
        """How often the best shot reached and took each angle's branches."""
        if self._best is None:
            return np.zeros((2, len(self.probabilities)))
        (shots, index), self._best = self._best, None
        return np.array(self._walker.tosses(shots, np.arange(shots.count) == index))


class Learner:
    def __init__(self, objective: Objective, elite: float) -> None:
        assert isinstance(objective.circuit, BranchingCircuit)
        self.circuit, self.walker = objective.circuit, objective.circuit.walker()
        self._objective, self._elite = objective, elite
        self.clean_share = 1.0

    def converge(self, attempt: Attempt, step: float, reserve: int) -> Attempt:
        """Learn until the whole elite is as good as the best shot, or only `reserve` is left."""
        while self._objective.remaining > reserve and attempt.age < _MAX_AGE:
            if attempt.share >= self._elite:
                break
            self.learn(attempt, step)
        return attempt

    def learn(self, attempt: Attempt, step: float, *, settling: bool = False) -> None:
        """Spend one evaluation, and move the attempt's probabilities.

        When `settling`, the best shot counts for more, and gives way to any that is as good: with
        shared angles, some equally good shots can never be made certain.
        """
        probabilities = attempt.probabilities
        shots, energies, _ = self._objective.evaluate(self.circuit.angles_for(probabilities))
        order, ranks, distances = self._sort(shots, energies)
        if not len(order):
            return
        first = order[0 if shots.weights is None else np.searchsorted(ranks, _SEEN)]
        attempt.age += 5 if settling else 1
        if (rank := Rank(energies[first], distances[first])).beats(attempt.rank):
            attempt.keep(rank, shots, first, age=0)
        elif settling and rank.ties(attempt.rank):
            attempt.keep(rank, shots, first, age=attempt.age)
        worse = _is_below(attempt.rank.energy, energies) | _is_below(
            attempt.rank.distance, distances
        )
        as_good = np.count_nonzero(~worse[order])
        attempt.share = float(ranks[as_good - 1]) if as_good else 0.0

        # A shot weighs about 1 / its rank, so that one rare good shot is not outvoted.
        elite = order[: np.searchsorted(ranks, self._elite) + 1]
        utility = np.log1p(100 * np.minimum(ranks[: len(elite)] / self._elite, 1))
        weights = np.zeros(shots.count)
        weights[elite] = np.diff(utility, prepend=0) / utility[-1]
        tosses = np.array(self.walker.tosses(shots, weights))
        if attempt.age:  # Nor is it forgotten: it counts for more until it is beaten.
            tosses += _PULL * attempt.age**2 * attempt.tosses
        reached, taken = tosses
        met = reached > 0
        probabilities[met] += step * (taken[met] / reached[met] - probabilities[met])
        probabilities.clip(0, 1, out=probabilities)

    def _sort(self, shots: Shots, energies: Floats) -> tuple[Any, Floats, Floats]:
        """The usable shots from the best, the share up to each, and every shot's distance."""
        masses = np.ones(shots.count) if shots.weights is None else shots.weights
        if self._objective.noisy:
            clean = self.walker.clean(shots)
            masses, self.clean_share = masses * clean, shots.share(clean)
        order, distances = np.flatnonzero(masses), np.zeros(shots.count)
        # Distances matter only if the elite may hold infeasible shots, which have the most energy.
        if masses[energies < energies.max()].sum() <= self._elite * masses.sum():
            distances = self._objective.distances(shots)
            order = order[np.argsort(distances[order], kind="stable")]
        order = order[np.argsort(energies[order], kind="stable")]
        totals = np.cumsum(masses[order])
        return order, totals / totals[-1:], distances


def _is_below(value: float, other: float | Floats) -> Any:
    """Below by more than rounding, which alone sets a tour apart from its reverse."""
    return value + 1e-12 * abs(value) < other
