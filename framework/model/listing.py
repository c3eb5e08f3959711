"""The optimum of a model with few feasible solutions, by implicit enumeration.

Variables are set one after another. With s a row's sum so far, a partial solution is dropped unless
l − Σ max(aⱼ, 0) ≤ s ≤ u − Σ min(aⱼ, 0), where j runs over the variables still to come. This is the
feasibility test of Balas, "An additive algorithm for solving linear programs with zero-one
variables", Operations Research 13 (1965), here breadth first.
"""

import numpy as np

from framework.arrays import Solution
from framework.errors import Infeasible
from framework.model.model import Model, rows_of
from framework.model.rows import RELATIVE_TOLERANCE

# Within these, listing takes a few milliseconds at most, which is less than starting a solver.
_MAX_VARIABLES, _MAX_ROWS, _MAX_LISTED = 64, 256, 2048


def infeasible() -> Infeasible:
    return Infeasible("The model is infeasible: no solution meets all its constraints.")


def solve_by_listing(model: Model) -> Solution | None:
    """An optimum, or None if there is too much to list. Raises InputError if there is none."""
    if (found := list_feasible(model)) is None:
        return None
    if not len(found):
        raise infeasible()
    cost = model.objective * model.sign
    active = found[:, cost.pairs[:, 0]] & found[:, cost.pairs[:, 1]]
    costs = active @ cost.coefficients
    errors = RELATIVE_TOLERANCE * (active @ np.abs(cost.coefficients))
    # Only correctly rounded sums can rank those that are this close.
    close = found[costs - errors <= (costs + errors).min()]
    return min(close, key=lambda solution: model.sign * model.cost(solution))


def list_feasible(model: Model, most: int = _MAX_LISTED) -> Solution | None:
    """Every feasible solution, one a row, or None if over `most` are in hand at any step."""
    size, count = len(model.variables), len(model.constraints)
    if size > _MAX_VARIABLES or count > _MAX_ROWS:
        return None
    rows, matrix = rows_of(model), np.zeros((size + 1, count))
    matrix[rows.variables, rows.owners] = rows.coefficients
    # The bounds on a row's sum over the variables before each one.
    lowest = rows.lower - matrix.clip(min=0)[::-1].cumsum(axis=0)[::-1]
    highest = rows.upper - matrix.clip(max=0)[::-1].cumsum(axis=0)[::-1]
    states, sums = np.zeros(1, np.uint64), np.zeros((1, count))
    for at in range(size):
        states = np.concatenate([states, states | np.uint64(1 << at)])
        sums = np.concatenate([sums, sums + matrix[at]])
        alive = ((lowest[at + 1] <= sums) & (sums <= highest[at + 1])).all(axis=1)
        states, sums = states[alive], sums[alive]
        if len(states) > most:
            return None
    return (states[:, None] >> np.arange(size, dtype=np.uint64) & np.uint64(1)).astype(bool)
