"""One form for every constraint: Σ weight · literal ≤ capacity, in positive whole numbers.

A literal is v for variable v, and ~v for 1 minus it. So a covering row is a packing row of negated
literals, an equation is two rows, and scaling or negating a constraint changes nothing.

`simplify` tightens coefficients, as in Savelsbergh, "Preprocessing and probing techniques for mixed
integer programming problems", ORSA J. Computing 6, 445 (1994).

Attributes:
    _MAX_TOTAL: A row's weights add up to about this at most. More would overflow NumPy's sums, and
        less rounds awkward coefficients more coarsely.
    _MAX_DENOMINATOR, _RATIO_PRECISION: A ratio of two coefficients counts as a fraction with up to
        this denominator, if that is right to one part in so many. Looser values keep more rows in
        small numbers, and come nearer to the row's tolerance.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from framework import Constraint, Infeasible

_MAX_TOTAL = 2**60
_MAX_DENOMINATOR = 10**6
_RATIO_PRECISION = 10**15


class PackingRow(NamedTuple):
    """Σ weights[k] · literals[k] ≤ capacity, with the literals sorted."""

    literals: tuple[int, ...]
    weights: tuple[int, ...]
    capacity: int

    @property
    def is_cardinality(self) -> bool:
        """Whether the row says: at most `capacity` of the literals."""
        return max(self.weights) == 1

    @property
    def is_clique(self) -> bool:
        """Whether it says: at most one."""
        return self.capacity == 1 and self.is_cardinality

    @property
    def is_clause(self) -> bool:
        """Whether it says: not all."""
        return self.capacity == len(self.literals) - 1 and self.is_cardinality

    @property
    def needs_counter(self) -> bool:
        """Whether a guard must know the sum, and not only if any or all literals are 1."""
        return not (self.is_clique or self.is_clause)

    def terms(self) -> dict[int, int]:
        """The weight of each literal."""
        return dict(zip(self.literals, self.weights, strict=True))

    def opposite(self) -> "PackingRow":
        """The row that makes an equation of a cardinality row."""
        return at_most(len(self.literals) - self.capacity, (~one for one in self.literals))


def variable(literal: int) -> int:
    return literal if literal >= 0 else ~literal


def at_most(count: int, literals: Iterable[int]) -> PackingRow:
    ordered = tuple(sorted(literals))
    return PackingRow(ordered, (1,) * len(ordered), count)


def infeasible(reason: str) -> Infeasible:
    return Infeasible(f"The model is infeasible: {reason}. Relax or remove a constraint.")


def split(constraint: Constraint) -> Iterator[tuple[dict[int, int], int]]:
    """The weights and the capacity of each bounded side, widened as `Model.is_feasible` does."""
    values, tolerance = tuple(constraint.terms.values()), constraint.tolerance
    for sign, bound in ((1, constraint.upper + tolerance), (-1, tolerance - constraint.lower)):
        if bound == -math.inf:
            yield {}, -1
        elif bound < math.inf:
            numbers, capacity = _in_whole_numbers(values, bound)
            terms = [
                (v, sign * number) for v, number in zip(constraint.terms, numbers, strict=True)
            ]
            weights = {v if number > 0 else ~v: abs(number) for v, number in terms if number}
            yield weights, capacity - sum(number for _, number in terms if number < 0)


def simplify(weights: Mapping[int, int], capacity: int) -> list[PackingRow]:
    """The simplest rows with the same 0/1 solutions. No weight may pass the capacity.

    >>> simplify({0: 1, 1: 1, ~2: 100}, 100)  # x₀ + x₁ ≤ 100 x₂ is x₀ ≤ x₂ and x₁ ≤ x₂.
    [PackingRow(literals=(-3, 0), weights=(1, 1), capacity=1), PackingRow(literals=(-3, 1), ...)]
    """
    excess = sum(weights.values()) - capacity
    if excess <= 0:
        return []
    # Leaving out a literal heavier than the excess meets the row, whatever its exact weight.
    weights = {literal: min(weight, excess) for literal, weight in weights.items()}
    capacity = sum(weights.values()) - excess
    rising = sorted(weights.values())
    fitting, room = 0, capacity
    while rising[fitting] <= room:
        fitting, room = fitting + 1, room - rising[fitting]
    if sum(rising[len(rising) - fitting :]) <= capacity:
        return [at_most(fitting, weights)]
    if rising[-1] == excess and rising[-1] + rising[0] > capacity:
        heaviest = max(weights, key=weights.__getitem__)
        return [at_most(1, (heaviest, other)) for other in weights if other != heaviest]
    unit, literals = math.gcd(*rising), tuple(sorted(weights))
    return [PackingRow(literals, tuple(weights[one] // unit for one in literals), capacity // unit)]


@lru_cache(maxsize=256)
def _in_whole_numbers(values: tuple[float, ...], bound: float) -> tuple[tuple[int, ...], int]:
    """The coefficients and the bound in a common unit, with errors far below the tolerance."""
    if all(map(float.is_integer, values)) and sum(map(abs, values)) <= _MAX_TOTAL:
        return tuple(map(int, values)), math.floor(bound)
    exact = [Fraction(value) for value in values]
    smallest, total = min(map(abs, exact)), sum(map(abs, exact), Fraction())
    # Simple ratios, as of 0.1 to 0.3, stay exact, so that equal loads share a node of a diagram.
    unit = smallest
    for value in set(exact):
        simple = (value / smallest).limit_denominator(_MAX_DENOMINATOR)
        unit = smallest / math.lcm(int(smallest / unit), simple.denominator)
        error = abs(simple * smallest - value)
        if error * _RATIO_PRECISION > abs(value) or total > unit * _MAX_TOTAL:
            unit = total / _MAX_TOTAL
            break
    return tuple(round(value / unit) for value in exact), math.floor(Fraction(bound) / unit)
