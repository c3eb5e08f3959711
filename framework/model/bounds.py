"""Bounds on integers that follow from the rows. Each halving of a range saves a qubit."""

import math

import numpy as np

from framework.errors import InputError
from framework.model.written import Row, Variable, Written, term_span

# Two rows can push each other's bounds one unit at a time.
_MAX_ROUNDS = 30


def bound_integers(model: Written, integers: list[int]) -> None:
    """Give these variables whole, finite bounds, or refuse the model."""
    variables, wanted = model.variables, set(integers)
    rows = [row for row in model.rows if row.when is None]
    for v in integers:
        _narrow(variables[v], variables[v].lower, variables[v].upper)
    touching = [row for row in rows if any(key and key[0] in wanted for key in row.terms)]
    for _ in range(_MAX_ROUNDS):
        if not sum(_propagate(row, variables, wanted) for row in touching):
            break
    for v in integers:
        if not math.isfinite(variables[v].upper - variables[v].lower):
            _narrow(variables[v], *_by_relaxation(v, variables, rows))
        if not variables[v].upper - variables[v].lower < 2**53:
            side = "upper" if variables[v].upper > -variables[v].lower else "lower"
            raise InputError(
                f'variable "{variables[v].name}" is an integer with no {side} bound, and none '
                "follows from the rows. Give it one."
            )


def _narrow(variable: Variable, lower: float, upper: float) -> bool:
    before = variable.lower, variable.upper
    if math.isfinite(lower):
        variable.lower = float(math.ceil(max(variable.lower, lower - 1e-6 - 1e-12 * abs(lower))))
    if math.isfinite(upper):
        variable.upper = float(math.floor(min(variable.upper, upper + 1e-6 + 1e-12 * abs(upper))))
    if variable.lower > variable.upper:
        raise InputError(
            f'the model is infeasible: no whole value of "{variable.name}" meets its bounds and '
            "the rows. Relax or remove a constraint."
        )
    return before != (variable.lower, variable.upper)


def _propagate(row: Row, variables: list[Variable], wanted: set[int]) -> bool:
    """Bound each variable or square by what the row's other terms leave for it."""
    spans = np.array([term_span(key, factor, variables) for key, factor in row.terms.items()])
    ends = np.isinf(spans)
    finite = np.where(ends, 0, spans)
    others = np.where(ends.sum(axis=0) > ends, [-np.inf, np.inf], finite.sum(axis=0) - finite)
    rounding, changed = 1e-14 * np.abs(finite).sum(), False
    for (key, factor), (least, most) in zip(row.terms.items(), others.tolist(), strict=True):
        if len(set(key)) == 1 and key[0] in wanted and len(key) <= 2:
            left = row.lower - most - rounding, row.upper - least + rounding
            low, high = sorted(side / factor for side in left)
            if len(key) == 2:
                low, high = -math.sqrt(max(high, 0)), math.sqrt(max(high, 0))
            changed |= _narrow(variables[key[0]], low, high)
    return changed


def _by_relaxation(v: int, variables: list[Variable], rows: list[Row]) -> tuple[float, float]:
    """Its least and greatest value over all linear rows together."""
    from scipy import optimize, sparse

    rows = [row for row in rows if all(len(key) <= 1 for key in row.terms)]
    matrix = sparse.dok_array((len(rows), len(variables)))
    for at, row in enumerate(rows):
        for key, factor in row.terms.items():
            if key:
                matrix[at, key[0]] = factor
    sides = np.array([np.subtract((r.lower, r.upper), r.terms.get((), 0)) for r in rows])
    limits = optimize.LinearConstraint(matrix.tocsr(), *sides.reshape(-1, 2).T)
    box = optimize.Bounds(*np.array([(one.lower, one.upper) for one in variables]).T)
    ends = []
    for sign in (1, -1):
        costs = sign * (np.arange(len(variables)) == v)
        found = optimize.milp(costs, constraints=limits, bounds=box)
        ends.append(sign * (found.fun if found.success else -math.inf))
    return ends[0], ends[1]
