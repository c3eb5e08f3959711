"""Where the further attempts of `natural` start: tempering, an elite archive, and crossover.

A *fresh* start tempers the circuit's own probabilities q toward even odds:

    logit p = β u · logit q + z

The inverse temperature β begins at 1, its most. It falls when a fresh attempt ends on a known rank,
and rises when it does not. u is a uniform and z a standard normal number, the same for every angle.
The shift z matters where branches try candidates one after another: at ½ each, late ones are never
reached.

A *nearby* start is the mean of what two attempts of the archive have learned (crossover), mixed
with a fresh start (mutation). These are the usual devices of evolutionary search.

Attributes:
    _ARCHIVE_SIZE: The best attempts that are kept. More give varied parents, and worse ones.
    _HEATING, _COOLING, _MIN_BETA: The factors on β after a known end and after a new one, and its
        least value. A lower β reaches further from q, and makes less use of what q knows.
    _MIN_JITTER: u lies between this and 1. Less varies the starts more, and weakens q.
    _SELECTION_PRESSURE: A parent's place in the archive is a uniform number to this power. More
        favours the incumbent over the others.
    _MAX_MUTATION, _MUTATION_RANGE: The fresh start's weight in the mix is log-uniform, from the
        first down by a factor of the second. More moves further, and keeps less of what is learned.
"""

import math

import numpy as np

from framework import Floats
from fvqc_builtins.optimizers.natural_step import Attempt

_ARCHIVE_SIZE = 5
_HEATING = 0.7
_COOLING = 1.15
_MIN_BETA = 0.05
_MIN_JITTER = 0.6
_SELECTION_PRESSURE = 3
_MAX_MUTATION = 0.5
_MUTATION_RANGE = 6


class Restarts:
    """Keeps an archive of the best attempts, and draws starting probabilities around `own`, q."""

    def __init__(self, own: Floats, rng: np.random.Generator) -> None:
        self._own, self._rng = own, rng
        self._beta = 1.0
        self._archive: list[Attempt] = []

    @property
    def best(self) -> Attempt:
        return self._archive[0]

    def remember(self, attempt: Attempt) -> None:
        """Put it in the archive, in place of any attempt of the same rank."""
        others = [other for other in self._archive if not other.rank.ties(attempt.rank)]
        self._archive = sorted([attempt, *others], key=lambda one: one.rank)[:_ARCHIVE_SIZE]

    def adapt_temperature(self, fresh: Attempt) -> bool:
        """Change β by whether this attempt ended on a rank in the archive, and say if it did."""
        revisited = any(other.rank.ties(fresh.rank) for other in self._archive)
        self._beta = min(max(self._beta * (_HEATING if revisited else _COOLING), _MIN_BETA), 1)
        return revisited

    def fresh(self) -> Floats:
        power = self._beta * self._rng.uniform(_MIN_JITTER, 1)
        taken = math.exp(self._rng.normal()) * self._own**power
        return taken / (taken + (1 - self._own) ** power)

    def nearby(self, partner: Attempt | None) -> Floats:
        """A good attempt, crossed with `partner` or else with any of the archive."""
        rng, archive = self._rng, self._archive
        parent = archive[int(len(archive) * rng.random() ** _SELECTION_PRESSURE)]
        partner = partner or archive[rng.integers(len(archive))]
        crossed = (self._learned(parent) + self._learned(partner)) / 2
        return crossed + _MAX_MUTATION / _MUTATION_RANGE ** rng.random() * (self.fresh() - crossed)

    def _learned(self, attempt: Attempt) -> Floats:
        """Its probabilities where its best shot passed, and q at the branches that it never met."""
        reached, _ = attempt.tosses
        return np.where(reached > 0, attempt.probabilities, self._own)
