"""The optimum of a model with few feasible solutions, by listing them from its rows."""

import numpy as np

from framework.arrays import Solution
from framework.errors import InputError
from framework.model.model import Model, rows_of

# Within these, listing takes a few milliseconds at most, which is less than starting a solver.
_MAX_VARIABLES, _MAX_ROWS, _MAX_LISTED = 64, 256, 2048


def infeasible() -> InputError:
    return InputError("The model is infeasible: no solution meets all its constraints.")


def solve_by_listing(model: Model) -> Solution | None:
    """An optimum, or None if there is too much to list. Raises InputError if there is none."""
    if (found := _feasible(model)) is None:
        return None
    if not len(found):
        raise infeasible()
    cost = model.objective * model.sign
    active = found[:, cost.pairs[:, 0]] & found[:, cost.pairs[:, 1]]
    costs, errors = active @ cost.coefficients, 1e-12 * (active @ np.abs(cost.coefficients))
    # Only correctly rounded sums can rank those that are this close.
    close = found[costs - errors <= (costs + errors).min()]
    return min(close, key=cost)


def _feasible(model: Model) -> Solution | None:
    """Set one variable after another, and drop whatever the later ones cannot make feasible."""
    size, count = len(model.variables), len(model.constraints)
    if size > _MAX_VARIABLES or count > _MAX_ROWS:
        return None
    rows, matrix = rows_of(model), np.zeros((size + 1, count))
    matrix[rows.variables, np.arange(count).repeat(np.diff(rows.starts))] = rows.coefficients
    # The bounds on a row's sum over the variables before each one.
    lowest = rows.lower - matrix.clip(min=0)[::-1].cumsum(axis=0)[::-1]
    highest = rows.upper - matrix.clip(max=0)[::-1].cumsum(axis=0)[::-1]
    states, sums = np.zeros(1, np.uint64), np.zeros((1, count))
    for at in range(size):
        states = np.concatenate([states, states | np.uint64(1 << at)])
        sums = np.concatenate([sums, sums + matrix[at]])
        alive = ((lowest[at + 1] <= sums) & (sums <= highest[at + 1])).all(axis=1)
        states, sums = states[alive], sums[alive]
        if len(states) > _MAX_LISTED:
            return None
    return (states[:, None] >> np.arange(size, dtype=np.uint64) & np.uint64(1)).astype(bool)
