"""Take continuous variables out of a model, where the others leave them no real choice."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from framework.errors import InputError
from framework.model.written import Polynomial, Row, Written, evaluate, span_of, substitute


class Recipe(NamedTuple):
    """A variable's value: the one nearest 0 with lower ≤ factor · value + rest ≤ upper."""

    variable: int
    factor: float
    rest: Polynomial
    lower: float
    upper: float

    def value(self, values: Sequence[float], least: float, most: float) -> float:
        rest = evaluate(self.rest, values)
        low, high = sorted((side - rest) / self.factor for side in (self.lower, self.upper))
        value = min(max(min(max(0.0, least), most), low), high)
        return value if self.lower == self.upper else min(max(value, least), most)


def remove_continuous(model: Written) -> list[Recipe]:
    """Change `model` so that only integers are left in it. The recipes apply from last to first."""
    remover = _Remover(model)
    left = [v for v, variable in enumerate(model.variables) if not variable.integer]
    while left:
        stuck = [v for v in left if not remover.remove(v)]
        if len(stuck) == len(left):
            raise InputError(
                f'variable "{model.variables[left[0]].name}" is continuous, and is neither defined '
                "by an equation nor only the slack of one row. Declare it an integer, in a finer "
                "unit if need be, or use a MIP solver such as HiGHS."
            )
        left = stuck
    return remover.recipes


class _Remover:
    def __init__(self, model: Written) -> None:
        self._model = model
        self._in_sets = {v for _, members in model.sos for v in members}
        self._uses: dict[int, dict[int, Row]] = defaultdict(dict)
        for row in model.rows:
            self._note(row)
        self.recipes: list[Recipe] = []

    def remove(self, v: int) -> bool:
        variable, objective = self._model.variables[v], self._model.objective
        rows = [row for row in self._uses[v].values() if any(v in key for key in row.terms)]
        if v in self._in_sets:
            return False
        if variable.lower == variable.upper:
            return self._define(v, rows, {(): variable.lower})
        linear = [row for row in rows if [key for key in row.terms if v in key] == [(v,)]]
        # 1 if the objective wants it low, -1 if high; None if that depends on other variables.
        push: float | None = objective.get((v,), 0) * (1 if self._model.sense == "minimize" else -1)
        if any(v in key and len(key) > 1 for key in objective):
            push = None
        if push == 0 and len(rows) == len(linear) == 1:
            return self._absorb(v, rows[0])
        if equations := [row for row in linear if row.lower == row.upper and row.when is None]:
            row = min(equations, key=lambda row: len(row.terms))
            return self._solve_for(v, row, row.lower, rows)
        if push is not None and not rows:
            best = variable.lower if push > 0 else variable.upper
            best = best if push else min(max(0.0, variable.lower), variable.upper)
            return math.isfinite(best) and self._define(v, rows, {(): best})
        if push and len(rows) == len(linear) == 1 and rows[0].when is None:
            return self._press(v, rows[0], push)
        return False

    def _absorb(self, v: int, row: Row) -> bool:
        """Slack only widens its row."""
        variable, factor = self._model.variables[v], row.terms.pop((v,))
        self.recipes.append(Recipe(v, factor, dict(row.terms), row.lower, row.upper))
        least, most = sorted((factor * variable.lower, factor * variable.upper))
        row.lower, row.upper = row.lower - most, row.upper - least
        return True

    def _press(self, v: int, row: Row, push: float) -> bool:
        """The objective presses it against one side of its only row, unless a bound comes first."""
        side = row.upper if push * row.terms[v,] < 0 else row.lower
        if not math.isfinite(side):
            return False
        low, high = span_of(_solved(v, row, side), self._model.variables)
        variable = self._model.variables[v]
        free = variable.lower <= low if push > 0 else high <= variable.upper
        return free and self._solve_for(v, row, side, [row])

    def _solve_for(self, v: int, row: Row, side: float, rows: list[Row]) -> bool:
        """The row that defined it now keeps it within its bounds."""
        definition, variable = _solved(v, row, side), self._model.variables[v]
        row.name, row.terms = f"bounds of {variable.name}", {(v,): 1.0}
        row.lower, row.upper = variable.lower, variable.upper
        if (row.lower, row.upper) == (-math.inf, math.inf):
            row.terms = {}
            self._model.rows = [other for other in self._model.rows if other is not row]
        return self._define(v, rows, definition)

    def _define(self, v: int, rows: list[Row], definition: Polynomial) -> bool:
        self.recipes.append(Recipe(v, -1.0, definition, 0.0, 0.0))
        if any(v in key for key in self._model.objective):
            self._model.objective = substitute(self._model.objective, {v: definition})
        for row in rows:
            row.terms = substitute(row.terms, {v: definition})
            self._note(row)
        return True

    def _note(self, row: Row) -> None:
        for v in {v for key in row.terms for v in key if not self._model.variables[v].integer}:
            self._uses[v][id(row)] = row


def _solved(v: int, row: Row, side: float) -> Polynomial:
    """The variable's value where the row's sum is `side`."""
    factor = row.terms[v,]
    solved = {key: -value / factor for key, value in row.terms.items() if key != (v,)}
    return solved | {(): solved.get((), 0.0) + side / factor}
