"""One path through the circuit, along which the relaxation is solved again and again."""

from fvqc_builtins.constructions.general.relaxation import Relaxation
from fvqc_builtins.constructions.general.roles import Roles, Unit


class Dive:
    """Rounds the relaxation turn by turn. It never goes back, so it may well end infeasible.

    Attributes:
        bits: The value of each variable that has had its turn.
    """

    def __init__(self, roles: Roles, relaxation: Relaxation) -> None:
        self._uses, self._lp = roles.uses, relaxation
        self._weights = [dict(zip(row.literals, row.weights, strict=True)) for row in roles.rows]
        self._room = [row.capacity for row in roles.rows]
        # The load that is due if all variables to come stay 0.
        self._owed = [sum(w for q, w in one.items() if q < 0) for one in self._weights]
        self.bits: dict[int, int] = {}

    def fits(self, v: int, bit: int = 1) -> bool:
        literal = v if bit else ~v
        return all(self._weights[at][literal] <= self._room[at] for at in self._uses[literal])

    def needs(self, v: int) -> bool:
        """Whether some row of the variable still needs a 1."""
        return any(self._owed[at] > self._room[at] for at in self._uses[~v])

    def take(self, v: int, bit: int) -> None:
        self.bits[v], literal = bit, v if bit else ~v
        for at in self._uses[literal]:
            self._room[at] -= self._weights[at][literal]
        for at in self._uses[~v]:
            self._owed[at] -= self._weights[at][~v]

    def pick(self, candidates: list[int], count: int) -> set[int]:
        """`count` candidates that fit, by their values in the relaxation; more if it needs them."""
        left, picks = [v for v in candidates if self.fits(v)], set[int]()
        while left and len(picks) < count:
            v = max(left, key=self._lp.values.__getitem__)
            left.remove(v)
            if self._lp.fix([v], [1], instead=[0]) == [1]:
                picks.add(v)
        return picks | {v for v in left if self._lp.fix([v], [0], instead=[1]) == [1]}

    def round(self, unit: Unit) -> list[int]:
        """The digits of the whole number that is nearest to the unit's value, or next nearest."""
        places = range(len(unit))[::-1]
        exact = sum(self._lp.values[v] * 2**place for v, place in zip(unit, places, strict=True))
        nearest = int(exact + 0.5)
        numbers = nearest, nearest + (1 if exact >= nearest else -1)
        first, second = ([number >> place & 1 for place in places] for number in numbers)
        if len(unit) == 1 and not self.fits(unit[0], first[0]):
            first, second = second, first
        return self._lp.fix(list(unit), first, instead=second)
