"""The variables and rows of a model as written, in SCIP.

SCIP's tolerances are absolute for small numbers and relative for large ones. So each row is scaled
up until its largest factor is 1 or more, and an integer may be measured from an origin.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt

from framework.model.precision import exact
from framework.model.written import Polynomial, PolynomialRow, Written, substitute

# This presolver puts a variable at one of its bounds, where that can lose the optimum.
_SETTINGS = {"constraints/nonlinear/checkvarlocks": "d"}


class Statement:
    """It has no objective yet.

    Args:
        origins: Of some integers.
        error: How far a row's sum may pass its bounds.
    """

    def __init__(
        self, written: Written, origins: dict[int, int], error: Callable[[PolynomialRow], float]
    ) -> None:
        self.written, self.origins, self.scip = written, origins, pyscipopt.Model()
        self.scip.hideOutput()
        self.scip.setParams(_SETTINGS)
        self.x = [self._variable(v) for v in range(len(written.variables))]
        for row in written.rows:
            self._add_row(row, error(row))
        for _, members in written.sos:
            self.scip.addConsSOS1([self.x[v] for v in members])

    def from_origins(self, terms: Polynomial) -> tuple[Polynomial, float]:
        """The same function of the distances from the origins, and its constant."""
        moves: dict[int, Polynomial] = {
            v: {(v,): 1, (): self.origins[v]} for key in terms for v in key if self.origins.get(v)
        }
        moved = substitute({key: exact(factor) for key, factor in terms.items()}, moves)
        return moved, moved.pop((), 0)

    def expression(self, terms: Polynomial, scale: float) -> Any:
        parts = [scale * a * math.prod(self.x[v] for v in key) for key, a in terms.items()]
        # SCIP takes no row without a variable.
        return pyscipopt.quicksum(parts or [self.scip.addVar(ub=0)])

    def _variable(self, v: int) -> Any:
        one, origin = self.written.variables[v], self.origins.get(v, 0)
        if not one.integer:
            return self.scip.addVar(lb=one.lower, ub=one.upper)
        lower, upper = np.ceil(one.lower) - origin, np.floor(one.upper) - origin
        kind = "B" if lower in (0, 1) and upper in (0, 1) else "I"
        return self.scip.addVar(vtype=kind, lb=lower, ub=upper)

    def _add_row(self, row: PolynomialRow, error: float) -> None:
        terms, constant = self.from_origins(row.terms)
        scale = 2.0 ** max(0, 1 - math.frexp(max(map(abs, terms.values()), default=1))[1])
        rooms = {
            sign: scale * (sign * (exact(bound) - constant) + error)
            for sign, bound in ((1, row.upper), (-1, row.lower))
            if math.isfinite(bound)
        }
        if row.when:
            for sign, room in rooms.items():
                side, (switch, on) = self.expression(terms, sign * scale) <= room, row.when
                self.scip.addConsIndicator(side, self.x[switch], activeone=bool(on))
        elif rooms:
            sides = -rooms[-1] if -1 in rooms else None, rooms.get(1)
            self.scip.addCons(pyscipopt.ExprCons(self.expression(terms, scale), *sides))
