"""Linear programs in HiGHS, which are solved again from their last basis as they change."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from framework.arrays import Floats
from framework.errors import Infeasible, InputError
from framework.model.written import Polynomial, Span, Written


def linear_program(matrix: Any, costs: Floats, bounds: Floats, sides: Floats) -> Any:
    """Minimise costs · x. `bounds` and `sides` are the lower and upper ends of x and matrix · x."""
    import highspy

    highs, rows = highspy.Highs(), matrix.tocsr()
    for name, value in {"output_flag": False, "solver": "simplex", "presolve": "off"}.items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.setOptionValue("large_matrix_value", 1e20)
    highs.addVars(len(costs), *np.array(bounds, float))
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    entries = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data
    highs.addRows(rows.shape[0], *np.array(sides, float), rows.nnz, *entries)
    return highs


def minimum(highs: Any) -> float:
    """The least cost: ∞ if it is infeasible, and −∞ if it is unbounded."""
    for _ in range(2):
        highs.run()
        status = highs.getModelStatus().name
        if status == "kOptimal":
            return highs.getObjectiveValue()
        if status == "kUnbounded":
            return -math.inf
        # Only branch and bound leaves it open, and its relaxation is then known to be bounded.
        if status in ("kInfeasible", "kUnboundedOrInfeasible"):
            return math.inf
        highs.clearSolver()  # The last basis may be to blame.
    raise InputError(
        f"HiGHS cannot solve one of the model's linear programs ({status[1:]}). Bring its numbers "
        "nearer to one another, as by a smaller big M."
    )


def as_matrix(rows: Sequence[Polynomial], columns: int) -> Any:
    """The linear terms of these polynomials."""
    from scipy import sparse

    entries = [
        (at, *key, a) for at, row in enumerate(rows) for key, a in row.items() if len(key) == 1
    ]
    at, column, factors = np.array(entries, float).reshape(-1, 3).T
    return sparse.csr_array((factors, (at.astype(int), column.astype(int))), (len(rows), columns))


def is_linear(terms: Polynomial) -> bool:
    return all(len(key) <= 1 for key in terms)


class Relaxed:
    """A model without its integrality, and with only the rows that are linear and always apply."""

    def __init__(self, model: Written) -> None:
        rows = [row for row in model.rows if row.when is None and is_linear(row.terms)]
        sides = [np.subtract((row.lower, row.upper), row.terms.get((), 0)) for row in rows]
        self._variables, size = model.variables, len(model.variables)
        self._columns = np.arange(size, dtype=np.int32)
        matrix = as_matrix([row.terms for row in rows], size)
        self._highs = linear_program(
            matrix, np.zeros(size), self._bounds(), np.reshape(sides, (-1, 2)).T
        )

    def least(self, terms: Polynomial) -> float:
        """Of their linear part, within the variables' present bounds.

        Raises:
            Infeasible: If no values meet the rows.
        """
        costs = as_matrix([terms], len(self._columns)).toarray()[0]
        scale = np.abs(costs).max() or 1.0
        self._highs.changeColsBounds(len(costs), self._columns, *self._bounds())
        self._highs.changeColsCost(len(costs), self._columns, costs / scale)
        if (found := minimum(self._highs)) == math.inf:
            raise Infeasible("the model is infeasible: not even fractional values meet its rows.")
        return scale * found + terms.get((), 0)

    def span(self, terms: Polynomial) -> Span:
        return self.least(terms), -self.least({key: -factor for key, factor in terms.items()})

    def values(self) -> Floats:
        """Where the last `least` was reached."""
        return np.array(self._highs.getSolution().col_value)

    def _bounds(self) -> Floats:
        return np.array([(one.lower, one.upper) for one in self._variables], float).T.copy()
