"""The continuous part of a model, as in Benders' decomposition (Numer. Math. 4, 238, 1962).

With the bits x fixed, the continuous variables y get the best values that a linear program finds:

    Q(x) = min q · y  subject to  l ≤ A x + B y ≤ u,  and y within its bounds.

Then sign · cost is that of the *master* model, which has the bits alone, plus Q(x). Where no y
fits, the *elastic* program gives the least total by which rows must be broken. Both are convex in
x, so the duals π at one x̄ give a *cut* that holds at every x:

    Q(x) ≥ Q(x̄) − π · A (x − x̄).

If some y must be whole and the linear program leaves one fractional, HiGHS's branch and bound takes
over for that x. The cuts still hold. All this is classical.

Attributes:
    _MAX_COST: Costs are scaled up until the least is 1, or the largest is this. HiGHS's tolerances
        are absolute.
    _WHOLE: A value this near to a whole number is one.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from framework.arrays import Floats
from framework.model.linear import linear_program, minimum
from framework.model.model import Model, Recourse

_MAX_COST = 1e8
_WHOLE = 1e-7


def master_of(model: Model) -> Model:
    """The part of a model that is in bits alone. Its cost is not the whole cost."""
    return model.recourse.master if model.recourse else model


def always_completes(recourse: Recourse) -> bool:
    """Whether Q is sure to be finite: one y meets every row at its worst x.

    A variable with only one row may follow x, and so widens that row.
    """
    if recourse.whole.any():
        return False
    a, b = recourse.on_bits, recourse.on_continuous.tocsc()
    alone = np.diff(b.indptr) == 1
    sides = recourse.sides - [a.minimum(0).sum(axis=1), a.maximum(0).sum(axis=1)]
    sides -= activity(b[:, alone], recourse.bounds[:, alone])[::-1]
    if (sides[0] > sides[1]).any():
        return False
    bounds = np.where(alone, 0, recourse.bounds)
    return minimum(linear_program(b, np.zeros(len(alone)), bounds, sides)) < math.inf


def least_size(recourse: Recourse) -> float:
    """A cost below this is rounded as if it were this large, since it may be what is left of 0."""
    sizes = np.abs(recourse.costs[recourse.costs != 0])
    return 1e-2 * float(sizes.min()) if len(sizes) else 1e-2


def activity(matrix: Any, bounds: Floats) -> Floats:
    """The least and the most of each row's sum."""
    up, down = matrix.maximum(0), matrix.minimum(0)
    for part in (up, down):
        part.eliminate_zeros()
    return np.array([up @ bounds[0] + down @ bounds[1], up @ bounds[1] + down @ bounds[0]])


class ValueFunction:
    """Q, or with `elastic` the distance from feasible, in units of each row's largest factor in B.

    Attributes:
        solved: The linear programs so far.
    """

    def __init__(self, recourse: Recourse, *, elastic: bool = False) -> None:
        self._recourse, self._elastic, self.solved = recourse, elastic, 0
        sizes = np.abs(recourse.costs[recourse.costs != 0])
        wanted = min(1 / sizes.min(), _MAX_COST / sizes.max()) if len(sizes) and not elastic else 1
        self._scale = 2.0 ** round(math.log2(wanted))
        self._linked = np.flatnonzero(np.diff(recourse.on_bits.indptr)).astype(np.int32)
        self._whole = np.flatnonzero(recourse.whole & (not elastic)).astype(np.int32)
        self._sides = recourse.sides[:, self._linked]
        self._on_bits = recourse.on_bits[self._linked]
        self._transposed = (recourse.on_bits.T / -self._scale).tocsr()

    def __call__(self, bits: Floats) -> float:
        """The value at x, from the last basis. It is infinite if no y fits."""
        sides = self._sides - self._on_bits @ bits
        self._highs.changeRowsBounds(len(self._linked), self._linked, *sides)
        self.solved, self._last = self.solved + 1, self._highs
        self._value = value = minimum(self._highs) / self._scale
        if len(self._whole) and value < math.inf:
            found = self.values()[self._whole]
            if np.abs(found - found.round()).max() > _WHOLE:
                self._last = self._branching
                self._last.changeRowsBounds(len(self._linked), self._linked, *sides)
                return minimum(self._last) / self._scale
        return value

    def cut(self, bits: Floats) -> tuple[Floats, float]:
        """The slopes and the constant of the cut at the last x, which is `bits`."""
        slopes = self._transposed @ np.array(self._highs.getSolution().row_dual)
        return slopes, self._value - slopes @ bits

    def values(self) -> Floats:
        """y of the last solution."""
        return np.array(self._last.getSolution().col_value[: len(self._recourse.costs)])

    @cached_property
    def _branching(self) -> Any:
        highs = self._program()
        highs.changeColsIntegrality(len(self._whole), self._whole, np.ones(len(self._whole), "u1"))
        for name, value in {"solver": "choose", "presolve": "on", "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(name, value)
        return highs

    @cached_property
    def _highs(self) -> Any:
        return self._program()

    def _program(self) -> Any:
        from scipy import sparse

        own = self._recourse
        costs, bounds, matrix = own.costs, own.bounds, own.on_continuous
        if self._elastic:
            identity, added = sparse.eye_array(matrix.shape[0]), 2 * matrix.shape[0]
            matrix, costs = (
                sparse.hstack([matrix, identity, -identity]),
                np.append(0 * costs, np.ones(added)),
            )
            bounds = np.hstack([bounds, np.tile([[0], [math.inf]], added)])
        return linear_program(matrix, self._scale * costs, bounds, own.sides)
