"""The order in which variables take their turns, and the probabilities that training starts from.

First come the variables that make room, then the groups, then the rest. One that others determine
comes as soon as they have had their turns.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fvqc_builtins.constructions.compiler.rows import Row, variable
from fvqc_builtins.constructions.general.dive import Dive
from fvqc_builtins.constructions.general.doubts import find_doubts
from fvqc_builtins.constructions.general.relaxation import Relaxation
from fvqc_builtins.constructions.general.roles import Roles, Unit

# A relaxation says little about which sites to open, and a wrong digit soon ends a shot.
_LEAST_DOUBT_OF_MAKER, _MOST_DOUBT_OF_DIGIT = 0.15, 0.1
# For a variable that the dive had no room for: a candidate of a group, and one that gains.
_NEXT_BEST, _GAINFUL = 0.8, 0.3


class Turn(NamedTuple):
    """The chance of a 1 at a toss. `spare` holds in its place where no row needs the 1."""

    variable: int
    start: float
    spare: float | None = None


def plan_turns(roles: Roles, relaxation: Relaxation) -> list[Turn]:
    planner = _Planner(roles, relaxation)
    planner.place_units(roles.makers, _LEAST_DOUBT_OF_MAKER)
    planner.place_groups()
    planner.place_units(v for v, unit in roles.units.items() if unit not in roles.followers)
    # Followers may wait for one another. A product must never come before its factors.
    planner.place_units(v for unit in roles.followers for v in unit if not roles.product_of(v))
    return planner.turns


class _Planner:
    def __init__(self, roles: Roles, relaxation: Relaxation) -> None:
        self._roles, self._lp, self._dive = roles, relaxation, Dive(roles, relaxation)
        self._root, self._prices = relaxation.mean, relaxation.prices
        tossed = [v for v, unit in roles.units.items() if unit not in roles.followers]
        self._doubts, self._floor = find_doubts(self._prices, tossed)
        self._waiting = {unit: len(others) for unit, others in roles.followers.items()}
        self._awaiting: dict[int, list[Unit]] = defaultdict(list)
        for unit, others in roles.followers.items():
            for v in others:
                self._awaiting[v].append(unit)
        self._makers = set(roles.makers)
        self._ready: deque[Unit] = deque()
        self.turns: list[Turn] = []

    def place_units(self, variables: Iterable[int], doubt: float = 0.0) -> None:
        """By their value in the relaxation, and then by reduced cost."""
        lp, values = self._lp, (self._lp.values + self._root) / 2

        def promise(unit: Unit) -> tuple[float, ...]:
            return -max(values[v] for v in unit), lp.prices[unit[0]], lp.costs[unit[0]]

        for unit in sorted(
            dict.fromkeys(map(self._roles.units.__getitem__, variables)), key=promise
        ):
            self._place_unit(unit, doubt)
            self._place_followers()

    def place_groups(self) -> None:
        """Those with most to lose first, and among equals the one that earlier ones hem in most."""
        roles, lp = self._roles, self._lp
        # Reduced costs hold only for the sites that the relaxation opens.
        keys = lp.costs if roles.makers else self._prices
        losses = np.array([self._loss(row) for row in roles.groups])
        hemmed, sharing = np.zeros(len(losses)), defaultdict(set)
        for at, group in enumerate(roles.groups):
            for row in (row for v in group.literals for row in roles.uses[v]):
                sharing[row].add(at)
        near = {row: np.array([*groups]) for row, groups in sharing.items()}
        for _ in roles.groups:
            tied = np.flatnonzero(losses == losses.max())
            at = tied[hemmed[tied].argmax()]
            losses[at], group = -np.inf, roles.groups[at]
            left = [v for v in group.literals if v not in self._dive.bits]
            left.sort(key=lambda v: (keys[v], -self._root[v], lp.costs[v]))
            self._place_group(group, left)
            self._place_followers()
            for row in {row for v in left for row in roles.uses[v]}:
                hemmed[near[row]] += 1 / len(roles.rows[row].literals)

    def _loss(self, group: Row) -> float:
        """What a group loses by missing its best candidates."""
        members, keys = list(group.literals), self._lp.prices
        if self._roles.makers:
            members, keys = [v for v in members if self._dive.fits(v)] or members, self._lp.costs
        rising = np.sort(keys[members])
        return float(rising[min(group.capacity, len(rising) - 1)] - rising[0])

    def _place_group(self, group: Row, left: list[int]) -> None:
        dive = self._dive
        picks = dive.pick(left, group.capacity - sum(dive.bits.get(v, 0) for v in group.literals))
        rivals = np.array([self._belief(v, 0) * (v not in picks and dive.fits(v)) for v in left])
        for v, later in zip(left, rivals[::-1].cumsum()[::-1].tolist(), strict=True):
            if v in picks:
                start = 1 - min(max(later / (later + self._belief(v, 1)), self._floor), 0.5)
            else:
                start = self._belief(v, 0) if picks and dive.fits(v) else _NEXT_BEST
            spare = _NEXT_BEST if self._lp.costs[v] < 0 else self._floor
            self._take(Turn(v, start, spare), int(v in picks))
            picks.discard(v)

    def _place_unit(self, unit: Unit, doubt: float = 0.0) -> None:
        dive = self._dive
        if unit[0] in dive.bits:
            return
        for v, bit in zip(unit, dive.round(unit), strict=True):
            if not dive.fits(v, bit):
                bit = int(dive.fits(v))
            gains = self._lp.costs[v] < 0
            if unit in self._roles.followers:  # It takes no more than the rows force on it.
                self._take(Turn(v, abs(gains - self._floor)), bit)
                continue
            start = self._belief(v, bit, doubt)
            if len(unit) > 1:
                start = abs(bit - min(self._doubts[v], _MOST_DOUBT_OF_DIGIT))
            if gains:
                turn = Turn(v, start if dive.fits(v) else max(start, _GAINFUL))
            elif dive.needs(v):
                turn = Turn(v, start, self._floor)
            elif bit or v in self._makers:
                turn = Turn(v, start, start)
            else:  # The dive had no use for it, but a row that has lost its 1 may.
                turn = Turn(v, max(start, min(3 * start, 0.5)), self._floor)
            self._take(turn, bit)

    def _place_followers(self) -> None:
        while self._ready:
            unit = self._ready.popleft()
            if product := self._roles.product_of(unit[0]):
                literal, factors = product
                on = all(self._dive.bits[variable(q)] == (q >= 0) for q in factors)
                self._take(Turn(unit[0], 0.5), int(on == (literal >= 0)))
            else:
                self._place_unit(unit)

    def _belief(self, v: int, bit: int, doubt: float = 0.0) -> float:
        """The chance of a 1: between its values in the relaxation and in the dive."""
        doubt = max(doubt, self._doubts[v])
        return float(min(max((bit + self._root[v]) / 2, doubt), 1 - doubt))

    def _take(self, turn: Turn, bit: int) -> None:
        self.turns.append(turn)
        self._dive.take(turn.variable, bit)
        for unit in self._awaiting[turn.variable]:
            self._waiting[unit] -= 1
            if not self._waiting[unit]:
                self._ready.append(unit)
