"""One attempt of `natural`, and the cross-entropy step that moves it.

All gates but the branches are reversible and classical, so undoing them on a shot s shows what each
branch did. That tells, for each angle, which several branches may share, how often the shot reached
its branches, rₛ, and how often it took them, tₛ. With a weight wₛ for each shot, the probabilities
under which the weighted shots are likeliest are Σ w t / Σ w r. One evaluation moves part of the way
there:

    p ← p + step · (Σ w t / Σ w r − p)

Only the *elite*, the best share ρ of the shots, has any weight. This is the cross-entropy method
with smoothing: de Boer, Kroese, Mannor and Rubinstein, Ann. Oper. Res. 134, 19 (2005). But for a
positive factor on each angle, it is also the natural gradient of the expected weight: Ollivier,
Arnold, Auger and Hansen, "Information-geometric optimization algorithms", JMLR 18(18) (2017).

Two things differ from the textbook:

- Weights fall with rank, so that one rare good shot is not outvoted. The best share x ≤ ρ of the
  shots has the weight log(1 + K x / ρ) / log(1 + K), which makes 1 for the whole elite.
- Elitism: the attempt's best shot so far joins the sums, with a weight that grows as the square of
  its *age*, the evaluations for which it is unbeaten. So an attempt ends on the best that it saw.

Shots rank by energy, which is the cost to minimise, or one high value for all that are infeasible.
Those rank by their distance from feasible, about the number of rows that they break. Under noise,
only the *clean* shots count: those that undoing the gates takes back to all zeros.

Attributes:
    _RANK_SKEW: K. More favours the very best shots, and so learns from fewer.
    _ELITISM: The best shot's weight at age 1. More closes in sooner, and explores less.
    _MAX_AGE: An attempt ends at this age, as shared angles may keep it from ever closing in. More
        gives slow attempts their time, and wastes more on those that are stuck.
    _SETTLING_AGE_STEP: The age that an evaluation adds in the last phase. More makes the best shot
        certain sooner, and leaves less chance to meet a better one.
    _MIN_EXACT_SHARE: With exact probabilities, the best "shot" is the path at this quantile, as if
        there were 2,000 shots. Less lets an attempt aim at paths that sampling would not meet.
    _COMPLETED: Where linear programs complete the shots, it asks for this share of the elite,
        which has two thirds of the weight. More learns from more shots, at more programs.
    _ROUNDING: Energies this near, relatively, are equal. Less would set a tour apart from its
        reverse, and more would hide real gains.
    _BOUND_MET: An energy this near to the bound, relatively, meets it. Less would need more digits
        than a linear program has.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from framework import BranchingCircuit, Floats, Objective, Shots

_RANK_SKEW = 100
_ELITISM = 0.04
_MAX_AGE = 25
_SETTLING_AGE_STEP = 5
_MIN_EXACT_SHARE = 1 / 2000
_COMPLETED = 0.2
_ROUNDING = 1e-12
_BOUND_MET = 1e-8


class Rank(NamedTuple):
    """How good a shot is. Infeasible shots share one energy, so their distance orders them."""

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
        probabilities: Of taking a branch, for each angle.
        rank: The best shot's.
        age: The evaluations since that shot.
        share_at_best: The share of the last evaluation's shots that were as good.
    """

    def __init__(self, probabilities: Floats, walker: Any) -> None:
        self.probabilities, self._walker = probabilities, walker
        self.rank, self.age, self.share_at_best = Rank(), 0, 0.0
        self._best: tuple[Shots, int] | None = None

    def set_best(self, rank: Rank, shots: Shots, index: int) -> None:
        self.rank, self._best = rank, (shots, index)
        vars(self).pop("tosses", None)

    @cached_property
    def tosses(self) -> Floats:
        """r and t of the best shot, as two rows. Most shots are beaten before this is asked."""
        if self._best is None:
            return np.zeros((2, len(self.probabilities)))
        (shots, index), self._best = self._best, None
        return np.array(self._walker.tosses(shots, np.arange(shots.count) == index))


class CrossEntropy:
    """Spends evaluations on attempts. `elite` is ρ, and the search leaves `reserve` evaluations.

    Attributes:
        clean_share: The share of the last evaluation's shots that were clean.
        met_infeasible: Whether the first evaluation gave a clean shot that is infeasible.
    """

    def __init__(
        self, objective: Objective, elite: float, reserve: int, bound: float = -math.inf
    ) -> None:
        assert isinstance(objective.circuit, BranchingCircuit)
        self.circuit, self._walker = objective.circuit, objective.circuit.walker()
        self._objective, self._elite, self._reserve = objective, elite, reserve
        self._bound, self._has_optimum = bound, False
        self.clean_share, self.met_infeasible = 1.0, False

    @property
    def goes_on(self) -> bool:
        """Whether the search has budget left, and no shot that meets the `bound`."""
        return self._objective.remaining > self._reserve and not self._has_optimum

    def begin(self, probabilities: Floats) -> Attempt:
        """A new attempt, with no evaluation yet."""
        self._objective.note_restart()
        return Attempt(probabilities, self._walker)

    def converge(self, attempt: Attempt, step: float) -> Attempt:
        """Update until the whole elite is as good as the best shot, or age or budget end it."""
        while self.goes_on and attempt.age < _MAX_AGE and attempt.share_at_best < self._elite:
            self.update(attempt, step)
        return attempt

    def update(self, attempt: Attempt, step: float, *, settling: bool = False) -> Attempt:
        """Spend one evaluation, and move the attempt's probabilities.

        When `settling`, the best shot ages faster, and gives way to any that is as good: with
        shared angles, some equally good shots can never be made certain.
        """
        probabilities = attempt.probabilities
        angles = self.circuit.angles_for(probabilities)
        shots, energies, _ = self._objective.evaluate(angles, best=_COMPLETED * self._elite)
        order, quantiles, distances = self._sort(shots, energies)
        if not len(order):
            return attempt
        top = order[0 if shots.weights is None else np.searchsorted(quantiles, _MIN_EXACT_SHARE)]
        rank = Rank(energies[top], distances[top])
        if rank.energy - _BOUND_MET * abs(rank.energy) <= self._bound:
            self._has_optimum |= not self._objective.distances(shots)[top]
        if len(self._objective.trace) == 1:
            misses = self._objective.distances(shots)[order]
            self.met_infeasible = bool(((misses > 0) & (misses < math.inf)).any())
        attempt.age += _SETTLING_AGE_STEP if settling else 1
        if rank.beats(attempt.rank):
            attempt.age = 0
        if not attempt.age or (settling and rank.ties(attempt.rank)):
            attempt.set_best(rank, shots, top)
        best = attempt.rank
        worse = _is_below(best.energy, energies) | _is_below(best.distance, distances)
        as_good = np.count_nonzero(~worse[order])
        attempt.share_at_best = float(quantiles[as_good - 1]) if as_good else 0.0

        elite = order[: np.searchsorted(quantiles, self._elite) + 1]
        cumulative = np.log1p(_RANK_SKEW * np.minimum(quantiles[: len(elite)] / self._elite, 1))
        weights = np.zeros(shots.count)
        weights[elite] = np.diff(cumulative, prepend=0) / cumulative[-1]
        tosses = np.array(self._walker.tosses(shots, weights))
        if attempt.age:
            tosses += _ELITISM * attempt.age**2 * attempt.tosses
        reached, taken = tosses
        met = reached > 0
        probabilities[met] += step * (taken[met] / reached[met] - probabilities[met])
        probabilities.clip(0, 1, out=probabilities)
        return attempt

    def _sort(self, shots: Shots, energies: Floats) -> tuple[Any, Floats, Floats]:
        """The usable shots from the best, the share up to each, and every shot's distance."""
        masses = np.ones(shots.count) if shots.weights is None else shots.weights
        if self._objective.noisy:
            clean = self._walker.clean(shots)
            masses, self.clean_share = masses * clean, shots.share(clean)
        order, distances = np.flatnonzero(masses), np.zeros(shots.count)
        # Distances matter only if the elite may hold infeasible shots, which have the most energy.
        highest = energies.max(where=energies < math.inf, initial=-math.inf)
        if masses[energies < highest].sum() <= self._elite * masses.sum():
            distances = self._objective.distances(shots)
            order = order[np.argsort(distances[order], kind="stable")]
        order = order[np.argsort(energies[order], kind="stable")]
        totals = np.cumsum(masses[order])
        return order, totals / totals[-1:], distances


def _is_below(value: float, other: float | Floats) -> Any:
    """Below by more than rounding."""
    return value + _ROUNDING * abs(value) < other
