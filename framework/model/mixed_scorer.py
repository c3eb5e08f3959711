"""Score shots that a linear program completes, with as few of those programs as will do.

Values are remembered. If only the best shots are wanted, the cuts of earlier programs bound every
other shot from below, and shots are solved in the order of those bounds.

Attributes:
    _EFFORT: At most so many programs are solved for each shot that is wanted. More misses fewer
        good shots whose bounds looked poor, and takes longer.
    _BATCH: The programs between two updates of the bounds. Fewer spare programs, for more products.
    _CUTS: The cuts of each kind that are kept. More give tighter bounds, at more arithmetic.
    _REMEMBERED: The bytes of remembered values, past which they are forgotten.
    _MOST_EXACT: Exact probabilities may take so many programs, which is some minutes.
    _BROKEN: An elastic value above this shows that no continuous values fit.
    _DIGITS: Costs are rounded to so many, so that the last digits of a solver part no tie.
"""

import math
from typing import Any

import numpy as np

from framework.arrays import Floats
from framework.errors import Unsupported
from framework.model.model import Recourse
from framework.model.recourse import ValueFunction, least_size
from framework.model.scorer import Scorer, Scores
from framework.shots.packed import Shots, pack, unpack

_EFFORT = 2
_BATCH = 16
_CUTS = 64
_REMEMBERED = 2**27
_MOST_EXACT = 2**18
_BROKEN = 1e-5
_DIGITS = 11


class _Cuts:
    """Lower bounds on one value function, each a row of slopes and a constant."""

    def __init__(self, function: ValueFunction, linked: Any, floor: float) -> None:
        self.function, self._linked, self._floor = function, linked, floor
        self._rows, self._new = np.zeros((0, len(linked) + 1)), list[Floats]()

    def solve(self, bits: Floats, *, cutting: bool) -> float:
        value = self.function(bits)
        if cutting and self._floor < value < math.inf:
            slopes, constant = self.function.cut(bits)
            self._new.append(np.append(slopes[self._linked], constant))
        return value

    def bounds(self, points: Floats) -> Floats:
        """At rows of linked bits and a 1. Past the limit, the cuts that bound none of them go."""
        values = points @ self._rows.T
        if len(self._rows) > _CUTS and len(points):
            uses = np.bincount(values.argmax(axis=1), minlength=len(self._rows))
            self._rows = self._rows[np.sort(np.argsort(uses, kind="stable")[-_CUTS:])]
        return values.max(axis=1, initial=self._floor)

    def tighten(self, bounds: Floats, points: Floats) -> None:
        """Raise `bounds` by the cuts that are new."""
        if self._new:
            new, self._new = np.array(self._new), []
            self._rows = np.vstack([self._rows, new])
            np.maximum(bounds, (new @ points.T).max(axis=0), out=bounds)


class MixedScorer:
    """As `Scorer`. A shot is feasible if the master's rows hold and some continuous values fit."""

    def __init__(self, recourse: Recourse) -> None:
        self._master, self._size = Scorer(recourse.master), len(recourse.master.variables)
        self._linked = np.unique(recourse.on_bits.indices)
        self._cost = _Cuts(ValueFunction(recourse), self._linked, -math.inf)
        self._elastic = _Cuts(ValueFunction(recourse, elastic=True), self._linked, 0.0)
        self._known: dict[bytes, tuple[float, float]] = {}
        self._last_failed, self._last = False, tuple[Any, ...]()
        self._least = least_size(recourse)
        self.qubits, self.ceiling = self._size, self._master.ceiling + _likely_most(recourse)

    @property
    def linear_programs(self) -> int:
        return self._cost.function.solved + self._elastic.function.solved

    def __call__(self, shots: Shots, best: float = 1.0) -> Scores:
        """With `best` below 1, shots outside about that share may be left unsolved."""
        on_bits = self._master(shots)
        allowed = np.flatnonzero(on_bits.feasible)
        values, misses, solved = self._complete(shots, allowed, on_bits.energies[allowed], best)
        energies, distances = np.full(shots.count, math.inf), 1 + self._master.distances(shots)
        energies[allowed] = np.where(misses > 0, math.inf, self._rounded(values))
        distances[allowed] = np.where(solved, misses / (1 + misses), math.inf)
        feasible, self._last = distances == 0, (shots, distances)
        exact = np.where(feasible, energies, math.inf)
        lowest, highest = exact.min(), energies[feasible].max(initial=-math.inf)
        if highest >= self.ceiling:
            self.ceiling = highest + max(abs(highest), 1)
        energies = energies.clip(max=self.ceiling)
        # Until a cut is found a shot has no bound, and is then counted as infeasible.
        energies[energies == -math.inf] = self.ceiling
        first = int(exact.argmin()) if feasible.any() else -1
        unsolved = None if solved.all() else np.isinf(distances)
        return Scores(energies, pack(feasible), float(energies.mean()), first, lowest, unsolved)

    def distances(self, shots: Shots) -> Floats:
        """Below 1 if only the continuous part fails, and infinite for a shot left unsolved."""
        if not self._last or self._last[0] is not shots:
            self(shots)
        return self._last[1]

    def costs(self, shots: Shots) -> Floats:
        """A shot that cannot be completed has the highest cost of those that can."""
        every = np.arange(shots.count)
        values = self._complete(shots, every, self._master.costs(shots), 1.0)[0]
        fitting = np.isfinite(values)
        return np.where(
            fitting, self._rounded(values), values[fitting].max() if fitting.any() else 0
        )

    def _complete(self, shots: Shots, chosen: Any, own: Floats, best: float) -> tuple[Any, ...]:
        """Of the chosen shots: `own` + Q, the elastic value, and whether they are solved."""
        bits = unpack(shots.bits[self._linked], shots.count)[:, chosen].T
        packed = np.packbits(np.pad(bits, ((0, 0), (0, 1))), axis=1)
        keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
        keys, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        if shots.weights is not None and len(keys) > _MOST_EXACT:
            raise Unsupported(f"shots=null would take {len(keys):,} linear programs. Use shots.")
        if len(self._known) * (200 + packed.shape[1]) > _REMEMBERED:
            self._known.clear()
        keys, bits = keys.tolist(), bits[firsts]
        found = np.reshape([self._known.get(key, (math.nan,) * 2) for key in keys], (-1, 2))
        solved = ~np.isnan(found[:, 0])
        if best < 1 and shots.weights is None:
            least = np.full(len(keys), math.inf)
            np.minimum.at(least, groups, own)
            tally = least, np.bincount(groups), math.ceil(best * shots.count)
            self._solve_best(keys, bits, found, solved, *tally)
        else:
            for at in np.flatnonzero(~solved):
                found[at], solved[at] = self._solve(keys[at], bits[at], cutting=False), True
        return own + found[groups, 0], found[groups, 1], solved[groups]

    def _solve_best(
        self,
        keys: Any,
        bits: Any,
        found: Floats,
        solved: Any,
        own: Floats,
        counts: Any,
        wanted: int,
    ) -> None:
        """Fill `found`, until the first `wanted` shots are solved or the effort is spent."""
        left = np.flatnonzero(~solved)
        points = np.hstack([bits[left], np.ones((len(left), 1))])
        values, misses = self._cost.bounds(points), self._elastic.bounds(points)
        spent = 0
        while True:
            waiting = ~solved[left]
            found[left[waiting], 0] = values[waiting]
            found[left[waiting], 1] = np.where(misses > _BROKEN, misses, 0)[waiting]
            order = np.lexsort((own + found[:, 0], found[:, 1]))
            leading = order[: np.searchsorted(counts[order].cumsum(), wanted) + 1]
            batch = leading[~solved[leading]][:_BATCH]
            if not len(batch) or spent >= _EFFORT * max(wanted, _BATCH):
                return
            for at in batch:
                found[at], solved[at] = self._solve(keys[at], bits[at], cutting=True), True
            spent += len(batch)
            self._cost.tighten(values, points)
            self._elastic.tighten(misses, points)

    def _solve(self, key: bytes, linked: Any, *, cutting: bool) -> tuple[float, float]:
        """Q and the elastic value. After a failure the latter goes first, and may suffice."""
        bits = np.zeros(self._size)
        bits[self._linked] = linked
        miss = self._elastic.solve(bits, cutting=cutting) if self._last_failed else None
        value = math.inf if miss and miss > _BROKEN else self._cost.solve(bits, cutting=cutting)
        self._last_failed = value == math.inf
        if self._last_failed and miss is None:
            miss = self._elastic.solve(bits, cutting=cutting)
        self._known[key] = value, max(round(miss or 0, 9), 1e-9) * self._last_failed
        return self._known[key]

    def _rounded(self, values: Floats) -> Floats:
        sizes = np.maximum(np.abs(np.nan_to_num(values, posinf=1, neginf=1)), self._least)
        factors = 10.0 ** (_DIGITS - np.ceil(np.log10(sizes)))
        return np.round(values * factors) / factors


def _likely_most(recourse: Recourse) -> float:
    """What Q can be, if no unbounded variable passes the largest number that a row sets against it.

    No true bound is cheap to know. So the scorer raises its ceiling if a feasible shot reaches it.
    """
    sides = np.where(np.isfinite(recourse.sides), np.abs(recourse.sides), 0).max(axis=0)
    reach = (sides + abs(recourse.on_bits).sum(axis=1)).max(initial=1)
    bounds = np.where(np.isfinite(recourse.bounds), recourse.bounds, [[-reach], [reach]])
    return float((recourse.costs * bounds).max(axis=0).sum())
