"""Bound propagation: bounds on integers that follow from the rows. Half the range is a qubit less.

In a row l ≤ a·x + rest ≤ u, interval arithmetic gives rest ∈ [r₀, r₁], so l − r₁ ≤ a·x ≤ u − r₀,
which is rounded inwards to whole values of x. The same bounds a square a·x². An integer that is
still unbounded gets its least and greatest value over the LP relaxation.

Savelsbergh, "Preprocessing and probing techniques for mixed integer programming problems", ORSA
Journal on Computing 6 (1994).
"""

import math

import numpy as np

from framework.errors import Infeasible
from framework.model.linear import Relaxed
from framework.model.precision import MAX_ERROR
from framework.model.written import PolynomialRow, Variable, Written, term_span

# Two rows can push each other's bounds one unit at a time. More rounds trade time for bits.
_MAX_ROUNDS = 30
# A derived bound is loosened absolutely, by a share of itself, and by a share of its row's terms.
# Too little would cut off a solution that holds but for rounding; too much only wastes a value.
_ABSOLUTE, _RELATIVE, _OF_TERMS = 1e-6, 1e-12, 1e-14


def bound_integers(model: Written) -> None:
    """Give each integer that is not binary the whole bounds that follow from the rows."""
    integers = propagate(model)
    if endless := [v for v in integers if math.isinf(np.ptp(model.span({(v,): 1})))]:
        relaxed = Relaxed(model)
        for v in endless:
            narrow(model.variables[v], *relaxed.span({(v,): 1}))


def propagate(model: Written) -> list[int]:
    """Narrow them by one row at a time, and return them."""
    variables = model.variables
    integers = [v for v, one in enumerate(variables) if one.integer and not one.is_binary]
    wanted = set(integers)
    rows = [row for row in model.rows if row.when is None]
    for v in integers:
        narrow(variables[v], variables[v].lower, variables[v].upper)
    touching = [row for row in rows if any(key and key[0] in wanted for key in row.terms)]
    for _ in range(_MAX_ROUNDS):
        if not sum(_propagate(row, variables, wanted) for row in touching):
            break
    return integers


def narrow(variable: Variable, lower: float, upper: float) -> bool:
    """Round these inwards, keep the tighter bounds, and say if any has changed."""
    before = variable.lower, variable.upper
    lower -= _ABSOLUTE + _RELATIVE * abs(lower)
    upper += _ABSOLUTE + _RELATIVE * abs(upper)
    variable.lower = float(np.ceil(max(variable.lower, lower))) + 0
    variable.upper = float(np.floor(min(variable.upper, upper))) + 0
    if variable.lower > variable.upper:
        raise Infeasible(
            f'the model is infeasible: no whole value of "{variable.name}" meets its bounds and '
            "the rows. Relax or remove a constraint."
        )
    return before != (variable.lower, variable.upper)


def _propagate(row: PolynomialRow, variables: list[Variable], wanted: set[int]) -> bool:
    """Bound each variable or square by what the row's other terms leave for it."""
    spans = np.array([term_span(key, factor, variables) for key, factor in row.terms.items()])
    ends = np.isinf(spans)
    finite = np.where(ends, 0, spans)
    others = np.where(ends.sum(axis=0) > ends, [-np.inf, np.inf], finite.sum(axis=0) - finite)
    error, changed = row.error(variables), False
    rounding = _OF_TERMS * np.abs(finite).sum()
    for (key, factor), (least, most) in zip(row.terms.items(), others.tolist(), strict=True):
        if len(set(key)) == 1 and key[0] in wanted and len(key) <= 2:
            left = row.lower - most - rounding, row.upper - least + rounding
            low, high = sorted(side / factor for side in left)
            # The variable may have no bound yet, so its factor's error counts at the new ones.
            reach = max((abs(end) for end in (low, high) if math.isfinite(end)), default=0)
            room = min((error + row.errors.get(key, 0) * reach) / abs(factor), MAX_ERROR)
            low, high = low - room, high + room
            if len(key) == 2:
                low, high = -math.sqrt(max(high, 0)), math.sqrt(max(high, 0))
            changed |= narrow(variables[key[0]], low, high)
    return changed
