"""The LP relaxation, solved again as variables are fixed in their turns: a dive."""

import highspy
import numpy as np

from framework import Floats, Model
from fvqc_builtins.constructions.compiler.rows import Row, infeasible, variable

# Simplex iterations times non-zeros, for all solves together. Past it, the last values stand.
_MAX_WORK = 10**9
_LINEARISATIONS = 8


class Relaxation:
    """HiGHS's simplex method on the rows, with every variable between 0 and 1.

    Attributes:
        costs: To minimise, at most 1 in size. A quadratic objective gives its slope.
        values, prices: Each variable's value and reduced cost, as last solved.
        mean: The values before any was fixed; with a quadratic objective, of several solves.
        solved: Whether those still agree with all that has been fixed.
    """

    def __init__(self, model: Model, fixed: dict[int, bool], rows: list[Row]) -> None:
        size = len(model.variables)
        self._highs, self._columns = highspy.Highs(), np.arange(size, dtype=np.int32)
        for name, value in {"output_flag": False, "solver": "simplex", "presolve": "off"}.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(size, np.zeros(size), np.ones(size))
        self._add_rows(rows)
        for v, value in fixed.items():
            self._highs.changeColBounds(v, value, value)
        self._iterations = _MAX_WORK // (self._highs.getNumNz() + size)
        self.values, self.solved = np.full(size, 0.5), True
        self._linearise(model)

    def fix(self, variables: list[int], values: list[int], *, instead: list[int]) -> list[int]:
        """Fix some variables, at the other values if the first leave the relaxation no solution."""
        for tried in (values, instead) if self.solved else ():
            ends = np.array(tried, dtype=float)
            self._highs.changeColsBounds(len(ends), np.array(variables, np.int32), ends, ends)
            if tried is values and np.abs(self.values[variables] - ends).max() < 1e-7:
                return tried
            if self._solve():
                return tried
        self.solved = False
        return values

    def _linearise(self, model: Model) -> None:
        """Frank and Wolfe's steps: each solves with the slope at the mean of the earlier ones."""
        (first, second), factors = (
            model.objective.pairs.T,
            model.sign * model.objective.coefficients,
        )
        size, curved, point = len(self.values), first != second, self.values
        for step in range(_LINEARISATIONS if curved.any() else 1):
            slope = np.bincount(first, factors * np.where(curved, point[second], 1), size)
            slope = slope + np.bincount(second, factors * curved * point[first], size)
            self.costs = self.prices = slope / (np.abs(slope).max() or 1)
            self._highs.changeColsCost(size, self._columns, 1e4 * self.costs)
            self.solved = self._solve()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                raise infeasible("not even fractional values meet all its constraints")
            point = point + (self.values - point) / (step + 1)
        self.mean: Floats = point

    def _solve(self) -> bool:
        if self._iterations <= 0:
            return False
        self._highs.setOptionValue("simplex_iteration_limit", self._iterations)
        self._highs.run()
        self._iterations -= 20 + self._highs.getInfo().simplex_iteration_count
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        found = self._highs.getSolution()
        # Rounded, so that ties stay ties whatever the solver's last digits.
        self.values = np.round(found.col_value, 7).clip(0, 1)
        self.prices = np.round(found.col_dual, 6) / 1e4
        return True

    def _add_rows(self, rows: list[Row]) -> None:
        starts, columns, factors, upper = [], list[int](), [], []
        for row in rows:
            terms, unit = list(zip(row.literals, row.weights, strict=True)), max(row.weights)
            starts.append(len(columns))
            columns += map(variable, row.literals)
            factors += [(weight if q >= 0 else -weight) / unit for q, weight in terms]
            room = row.capacity - sum(weight for q, weight in terms if q < 0)
            # HiGHS drops tiny factors, which must not make the row tighter than it is.
            upper.append((room + sum(w for q, w in terms if q < 0 and w < 1e-8 * unit)) / unit)
        entries = np.array(starts, np.int32), np.array(columns, np.int32), np.array(factors)
        lower = np.full(len(rows), -np.inf)
        self._highs.addRows(len(rows), lower, np.array(upper), len(columns), *entries)
