"""Penalty terms from a model's constraints, with slack qubits only where a row needs them.

The paper's slack-free terms (Section IV) follow from the shape of a row:

    Σ x = 1      (Σ x − 1)²
    Σ x ≤ 1      Σ x x' over the pairs
    x ≤ y        x (1 − y)
    Σ x ≤ y      the pairs, plus Σ x (1 − y)

Any other row, lower ≤ s ≤ upper in coprime whole numbers, gets (s + slack − upper)², with the slack
in binary, as in Lucas, "Ising formulations of many NP problems", Front. Phys. 2, 5 (2014). A range
of two neighbouring values needs none: (s − lower)(s − upper) / 2 is 0 on both, and at least 1
elsewhere. The paper is Nakada, Tanahashi and Tanaka, arXiv:2501.03521.

Attributes:
    _MAX_DENOMINATOR: Coefficients become fractions with up to this denominator. More reads more of
        them as ratios, which may take more slack qubits than their decimal digits.
    _TOLERANCE_DIVISOR: That may use up a row's tolerance over this. Less simplifies more rows, and
        moves their sums further.
"""

import math
from fractions import Fraction

import numpy as np

from framework.errors import Infeasible
from framework.limits import check_size
from framework.model.model import Model
from framework.model.quadratic import Quadratic
from framework.model.rows import Constraint

_MAX_DENOMINATOR = 10_000
_TOLERANCE_DIVISOR = 10


def penalize(model: Model) -> tuple[Quadratic, int]:
    """The penalty of `ansatz=layered`, for a `Plan` of one's own.

    Args:
        model: Its constraints are penalised.

    Returns:
        The violation, and its qubits: the variables, and then any slack. It is at least 1 on an
        infeasible solution, and 0 on a feasible one with the right slack.

    Raises:
        InputError: If a row can never hold, or the penalty has too many terms.
    """
    _ = model.objective  # This refuses continuous variables, whose rows would have no penalty.
    terms = _Terms(len(model.variables))
    for index, row in enumerate(model.constraints):
        _add_row(terms, row, row.name or str(index + 1))
    values = np.array(terms.values, dtype=float)
    return Quadratic.collect(terms.pairs, values, terms.offset), terms.qubits


class _Terms:
    """A sum of products of literals. A literal is q for qubit q, and ~q for 1 minus it."""

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        self.pairs: list[tuple[int, int]] = []
        self.values: list[float] = []
        self.offset = 0.0

    def add_product(self, first: int, second: int, value: float = 1.0) -> None:
        if first < 0 and second < 0:
            self.offset += value
            self.add_product(~first, ~first, -value)
            self.add_product(first, ~second, -value)
        elif first < 0 or second < 0:
            plain, negated = max(first, second), ~min(first, second)
            self.pairs += [(plain, plain), (plain, negated)]
            self.values += [value, -value]
        else:
            self.pairs.append((first, second))
            self.values.append(value)

    def add_range(self, weights: dict[int, int], lower: int, upper: int) -> None:
        """Penalise s = Σ weight · literal outside the range, by a parabola with those roots."""
        if upper - lower > 1:
            weights, lower = weights | self.slack(upper - lower), upper
        divisor, items = 1 + upper - lower, list(weights.items())
        self.offset += lower * upper / divisor
        for literal, weight in items:
            self.add_product(literal, literal, weight * (weight - lower - upper) / divisor)
        check_size("The penalty", terms=len(self.values) + len(weights) ** 2 // 2)
        for at, (first, weight) in enumerate(items):
            for second, other in items[:at]:
                self.add_product(first, second, 2 / divisor * weight * other)

    def slack(self, span: int) -> dict[int, int]:
        """New qubits whose weights add up to every whole number from 0 to `span`."""
        weights = {}
        for power in range(span.bit_length()):
            weights[self.qubits] = min(2**power, span - (2**power - 1))
            self.qubits += 1
        return weights


def _add_row(terms: _Terms, row: Constraint, name: str) -> None:
    weights, lower, upper = _in_whole_numbers(row)
    most = sum(weights.values())
    if lower > upper:
        raise Infeasible(f"The model is infeasible: no solution meets constraint {name}.")
    if lower == 0 < upper:
        _add_at_most(terms, weights, upper)
    elif lower < upper == most:
        _add_at_most(terms, {~literal: weight for literal, weight in weights.items()}, most - lower)
    else:
        terms.add_range(weights, lower, upper)


def _add_at_most(terms: _Terms, weights: dict[int, int], upper: int) -> None:
    """Σ weight · literal ≤ upper. It needs no slack if it only forbids single literals or pairs."""
    order = sorted(weights, key=weights.__getitem__, reverse=True)
    # The most that literals with no forbidden pair among them can weigh: one of them is the
    # heaviest, and the rest are all those after it that it does not exclude.
    sizes = np.array([weights[literal] for literal in order], dtype=object)
    fitting = [at for at, size in enumerate(sizes) if size <= upper]
    heaviest = (
        sizes[at] + sum(size for size in sizes[at + 1 :] if size + sizes[at] <= upper)
        for at in fitting
    )
    if any(total > upper for total in heaviest):
        terms.add_range(weights, 0, upper)
        return
    for literal in order[: len(order) - len(fitting)]:
        terms.add_product(literal, literal)
    for at in fitting:
        check_size("The penalty", terms=len(terms.values))
        for other in order[at + 1 :]:
            if sizes[at] + weights[other] <= upper:
                break
            terms.add_product(order[at], other)


def _in_whole_numbers(row: Constraint) -> tuple[dict[int, int], int, int]:
    """The row with positive, coprime weights on literals, and bounds that it can reach."""
    error = row.tolerance / (_TOLERANCE_DIVISOR * sum(map(abs, row.terms.values())) or 1)
    exact = {qubit: _fraction(value, max(error, 2.3e-16)) for qubit, value in row.terms.items()}
    unit = Fraction(
        math.gcd(*(value.numerator for value in exact.values())) or 1,
        math.lcm(*(value.denominator for value in exact.values())),
    )
    weights = {q if value > 0 else ~q: int(abs(value) / unit) for q, value in exact.items()}
    shift, most = sum(size for q, size in weights.items() if q < 0), sum(weights.values())
    lower, upper = (
        max(-1, min(most + 1, Fraction(bound) / unit + shift if math.isfinite(bound) else bound))
        for bound in (row.lower - row.tolerance, row.upper + row.tolerance)
    )
    return weights, max(0, math.ceil(lower)), min(most, math.floor(upper))


def _fraction(value: float, error: float) -> Fraction:
    """A simple fraction that equals `value` but for rounding, or else its decimal digits."""
    simple = Fraction(value).limit_denominator(_MAX_DENOMINATOR)
    return simple if math.isclose(simple, value, rel_tol=error) else Fraction(repr(value))
