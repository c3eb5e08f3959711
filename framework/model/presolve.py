"""Presolve: take continuous variables out of a model, where the others leave them no real choice.

With s in [s₀, s₁] and a row l ≤ a·s + rest ≤ u, these reductions are tried until none is left:

- A fixed variable is its value, and one in no row is the bound that the objective prefers.
- A slack, with no cost and no other row, widens the row: l − max a·s ≤ rest ≤ u − min a·s.
- An equation gives s = (u − rest) / a everywhere, and becomes the row s₀ ≤ (u − rest) / a ≤ s₁.
- A column singleton with a cost makes its row tight, if the bound that it moves towards is implied.

Postsolve undoes them in reverse, and so gives each variable its value. The errors of a row's
numbers follow each substitution to first order: that of a·s is δa·|s| + |a|·δs.

Andersen and Andersen, "Presolving in linear programming", Mathematical Programming 71 (1995).
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from framework.model.precision import EPSILON, error_of
from framework.model.written import Polynomial, PolynomialRow, Written, evaluate, substitute

# In a polynomial of errors, this variable stands for the error of the one that is substituted.
_ERROR = -1


class Postsolve(NamedTuple):
    """A variable's value: the one nearest 0 with lower ≤ factor · value + rest ≤ upper.

    The row of a slack that is `switched` by an indicator may be off, and then no value need fit.
    """

    variable: int
    factor: float
    rest: Polynomial
    lower: float
    upper: float
    switched: bool = False

    def value(self, values: Sequence[float], model: Written) -> float:
        variable, rest = model.variables[self.variable], evaluate(self.rest, values)
        low, high = sorted((side - rest) / self.factor for side in (self.lower, self.upper))
        value = min(max(variable.nearest(0.0), low), high)
        return value if self.lower == self.upper and not self.switched else variable.nearest(value)


def remove_continuous(
    model: Written, *, by_integers_only: bool = False
) -> tuple[list[Postsolve], list[int]]:
    """Change `model`. Returns the steps, which apply from last to first, and the variables left.

    Args:
        by_integers_only: Whether to substitute only definitions with no continuous variable.
    """
    presolver = _Presolver(model, by_integers_only)
    left = [v for v, variable in enumerate(model.variables) if not variable.integer]
    while len(stuck := [v for v in left if not presolver.remove(v)]) < len(left):
        left = stuck
    return presolver.steps, left


class _Presolver:
    def __init__(self, model: Written, by_integers_only: bool) -> None:
        self._model, self._by_integers_only = model, by_integers_only
        self._in_sets = {v for _, members in model.sos for v in members}
        self._uses: dict[int, dict[int, PolynomialRow]] = defaultdict(dict)
        for row in model.rows:
            self._note(row)
        self.steps: list[Postsolve] = []

    def remove(self, v: int) -> bool:
        variable, objective = self._model.variables[v], self._model.objective
        rows = self._rows_with(v)
        if variable.lower == variable.upper:
            return self._substitute(v, {(): variable.lower}, {(): error_of(variable.lower)})
        if v in self._in_sets:
            return False
        linear = [row for row in rows if [key for key in row.terms if v in key] == [(v,)]]
        # Positive if the objective wants it low; None if that depends on other variables.
        cost: float | None = objective.get((v,), 0) * self._model.sign
        if any(v in key and len(key) > 1 for key in objective):
            cost = None
        if cost == 0 and len(rows) == len(linear) == 1:
            return self._drop_slack(v, rows[0])
        if self._by_integers_only:
            linear = [row for row in linear if self._continuous_in(row) == {v}]
        if equations := [row for row in linear if row.lower == row.upper and row.when is None]:
            row = min(equations, key=lambda row: len(row.terms))
            return self._solve_for(v, row, row.lower)
        if cost is not None and not rows:
            best = variable.nearest(-cost * math.inf if cost else 0.0)
            return math.isfinite(best) and self._substitute(v, {(): best}, {})
        if cost and len(rows) == len(linear) == 1 and rows[0].when is None:
            return self._make_tight(v, rows[0], cost)
        return False

    def _drop_slack(self, v: int, row: PolynomialRow) -> bool:
        """Slack only widens its row."""
        variable, factor = self._model.variables[v], row.terms.pop((v,))
        self.steps.append(
            Postsolve(v, factor, dict(row.terms), row.lower, row.upper, bool(row.when))
        )
        least, most = sorted((factor * variable.lower, factor * variable.upper))
        row.lower, row.upper = row.lower - most, row.upper - least
        own = row.errors.pop((v,), 0.0)
        ends = [end for end in (variable.lower, variable.upper) if math.isfinite(end)]
        more = max((own * abs(end) + abs(factor) * error_of(end) for end in ends), default=0)
        row.errors[()] = row.errors.get((), 0) + more
        return True

    def _make_tight(self, v: int, row: PolynomialRow, cost: float) -> bool:
        """The objective drives it against one side of its only row, unless a bound comes first."""
        side = row.upper if cost * row.terms[v,] < 0 else row.lower
        if not math.isfinite(side):
            return False
        low, high = self._model.span(_solved(v, row, side))
        variable = self._model.variables[v]
        free = variable.lower <= low if cost > 0 else high <= variable.upper
        return free and self._solve_for(v, row, side)

    def _solve_for(self, v: int, row: PolynomialRow, side: float) -> bool:
        """The row that defined it now keeps it within its bounds."""
        definition, variable = _solved(v, row, side), self._model.variables[v]
        errors = _solved_errors(v, row, definition)
        row.errors = {(): max(error_of(variable.lower), error_of(variable.upper))}
        row.name, row.terms = f"bounds of {variable.name}", {(v,): 1.0}
        row.lower, row.upper = variable.lower, variable.upper
        if (row.lower, row.upper) == (-math.inf, math.inf):
            row.terms = {}
            self._model.rows = [other for other in self._model.rows if other is not row]
        return self._substitute(v, definition, errors)

    def _substitute(self, v: int, definition: Polynomial, errors: Polynomial) -> bool:
        self.steps.append(Postsolve(v, -1.0, definition, 0.0, 0.0))
        if any(v in key for key in self._model.objective):
            self._model.objective = substitute(self._model.objective, {v: definition})
        sizes = {key: abs(factor) for key, factor in definition.items()}
        for row in self._rows_with(v):
            for key in [key for key in row.terms if v in key]:
                rest = key[: key.index(v)] + key[key.index(v) + 1 :]
                row.errors[_ERROR, *rest] = key.count(v) * abs(row.terms[key])
            row.errors = substitute(row.errors, {v: sizes, _ERROR: errors})
            row.terms = substitute(row.terms, {v: definition})
            self._note(row)
        return True

    def _rows_with(self, v: int) -> list[PolynomialRow]:
        return [row for row in self._uses[v].values() if any(v in key for key in row.terms)]

    def _note(self, row: PolynomialRow) -> None:
        for v in self._continuous_in(row):
            self._uses[v][id(row)] = row

    def _continuous_in(self, row: PolynomialRow) -> set[int]:
        return {v for key in row.terms for v in key if not self._model.variables[v].integer}


def _solved(v: int, row: PolynomialRow, side: float) -> Polynomial:
    """The variable's value where the row's sum is `side`."""
    factor = row.terms[v,]
    solved = {key: -value / factor for key, value in row.terms.items() if key != (v,)}
    return solved | {(): solved.get((), 0.0) + side / factor}


def _solved_errors(v: int, row: PolynomialRow, solved: Polynomial) -> Polynomial:
    """The errors of the factors that `_solved` gave: the row's, and those of dividing."""
    factor, own = abs(row.terms[v,]), row.errors.get((v,), 0.0)
    errors = {key: error / factor for key, error in row.errors.items() if key != (v,)}
    for key, value in solved.items():
        if share := own / factor + (EPSILON if value % 1 else 0):
            errors[key] = errors.get(key, 0) + share * abs(value)
    return errors
