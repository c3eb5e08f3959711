"""Integers that the rows do not bound, and models whose cost has no bound.

A qubit register needs a finite range. If raising an integer never lowers the cost, then it need not
pass the most that any row can ask of it: from a higher value, coming down to that keeps every row
and costs nothing. This *dual bound strengthening* drops feasible solutions, but never all optima.
See Achterberg, Bixby, Gu, Rothberg and Weninger, INFORMS Journal on Computing 32, 473 (2020).

Any other bound is assumed, and the exact solver, which sees none of them, shows what it costs.

Attributes:
    _LEAST_RANGE: An assumed range reaches at least this far, and twice as far as the relaxation's
        optimum. More cuts off fewer optima, and takes more qubits.
"""

import logging
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from framework.errors import InputError
from framework.model.linear import Relaxed, as_matrix, is_linear, linear_program, minimum
from framework.model.precision import MAX_EXACT
from framework.model.propagation import narrow, propagate
from framework.model.written import PolynomialRow, Written

_LEAST_RANGE = 15


class AddedBound(NamedTuple):
    """A bound that the model as written lacks. `way` is 1 for an upper one, and −1 for a lower."""

    variable: int
    way: int
    value: float
    proved: bool


def refuse_unbounded(model: Written) -> None:
    """Look for a ray: a direction that lowers the cost for ever, and never meets a row or a bound.

    Only variables in linear terms alone may move. The data are rational, so some multiple of the
    ray is whole.
    """
    variables, held = model.variables, model.nonlinear()
    steps = [
        (-1.0 * (one.lower == -math.inf), 1.0 * (one.upper == math.inf))
        if v not in held
        else (0, 0)
        for v, one in enumerate(variables)
    ]
    costs = model.sign * as_matrix([model.objective], len(variables)).toarray()[0]
    if (costs[:, None] * steps >= 0).all():
        return
    matrix = as_matrix([row.terms for row in model.rows], len(variables))
    sides = np.reshape([(row.lower, row.upper) for row in model.rows], (-1, 2)).T
    costs /= np.abs(costs).max()
    cone = linear_program(matrix, costs, np.transpose(steps), np.where(np.isinf(sides), sides, 0))
    gain, ray = -minimum(cone), np.array(cone.getSolution().col_value)
    # A ray that only HiGHS's tolerance lets pass is none.
    drift, room = matrix @ ray, 1e-11 * (abs(matrix) @ np.abs(ray))
    blocked = (drift < -room) & np.isfinite(sides[0]) | (drift > room) & np.isfinite(sides[1])
    if gain <= 1e-9 * np.abs(costs * ray).sum() or blocked.any():
        return
    Relaxed(model).least({})
    v = int((costs * ray).argmin())
    raise InputError(
        f'the model is unbounded, if it has any solution: "{variables[v].name}" can '
        f"{'rise' if ray[v] > 0 else 'fall'} without limit, and the objective improves all the "
        "way. Add the row or the bound that is missing."
    )


def bound_the_rest(model: Written) -> list[AddedBound]:
    """Give every integer finite bounds: proved ones while there are any, and then assumed ones."""
    added: list[AddedBound] = []
    if not _open_sides(model):
        return added
    relaxed, held, uses = Relaxed(model), model.nonlinear(), defaultdict(list)
    for row in model.rows:
        for key in row.terms:
            uses[key].append(row)
    while sides := _open_sides(model):
        before = len(added)
        for v, way in sides:
            if v not in held and way * model.sign * model.objective.get((v,), 0) >= 0:
                asked = [_most_asked(model, relaxed, row, v, way) for row in uses[v,]]
                other = model.variables[v].lower if way > 0 else -model.variables[v].upper
                most = max([*asked, 0 if other == -math.inf else other])
                if most < MAX_EXACT / 2:
                    added.append(_add(model, v, way, way * math.ceil(most - 1e-9), proved=True))
        if len(added) == before:
            added += _assume(model, relaxed, sides)
        propagate(model)
    if assumed := [one for one in added if not one.proved]:
        logging.getLogger("framework").warning(
            "Assumed %s, as no bound could be proved. Better solutions may lie beyond: give %s a "
            "bound, or set problem.integer_bound.",
            in_words(model, assumed),
            "each" if len(assumed) > 1 else "it",
        )
    return added


def in_words(model: Written, bounds: list[AddedBound]) -> str:
    names = [model.variables[one.variable].name for one in bounds[:3]]
    words = (f"{a} {'≥≤'[b.way > 0]} {b.value:,.0f}" for a, b in zip(names, bounds, strict=False))
    return ", ".join(words) + f" and {len(bounds) - 3:,} more" * (len(bounds) > 3)


def _open_sides(model: Written) -> list[tuple[int, int]]:
    """Also those whose bound is too far off for a float to count up to it."""
    return [
        (v, way)
        for v, one in enumerate(model.variables)
        if one.integer and not one.upper - one.lower < MAX_EXACT
        for way, bound in ((-1, one.lower), (1, one.upper))
        if way * bound >= MAX_EXACT / 2
    ]


def _most_asked(model: Written, relaxed: Relaxed, row: PolynomialRow, v: int, way: int) -> float:
    """The most that this row can ask way · v to be."""
    factor = way * row.terms[v,]
    if math.isinf(side := row.lower if factor > 0 else row.upper):
        return -math.inf
    rest = {key: value / factor for key, value in row.terms.items() if key != (v,)}
    if (least := model.span(rest)[0]) == -math.inf and is_linear(rest):
        least = relaxed.least(rest)
        least -= 1e-7 * max(abs(least), 1)
    return side / factor - least


def _assume(model: Written, relaxed: Relaxed, sides: list[tuple[int, int]]) -> list[AddedBound]:
    signed = {key: model.sign * factor for key, factor in model.objective.items()}
    if relaxed.least(signed) == -math.inf:
        relaxed.least({})
    values, added = relaxed.values(), []
    for v, way in sides:
        one = model.variables[v]
        origin = one.nearest(0)
        reach = max(_LEAST_RANGE, math.ceil(2 * way * (values[v] - origin)))
        bound = origin + way * (2 ** reach.bit_length() - 1)
        if model.integer_bound is not None:
            bound = way * model.integer_bound
        if not one.lower <= bound <= one.upper or abs(bound) >= MAX_EXACT / 2:
            raise InputError(
                f'the bound {bound:,.0f} cannot be assumed for "{one.name}". Give it one of its '
                "own, or change problem.integer_bound."
            )
        added.append(_add(model, v, way, bound, proved=False))
    return added


def _add(model: Written, v: int, way: int, bound: float, *, proved: bool) -> AddedBound:
    narrow(model.variables[v], *((-math.inf, bound) if way > 0 else (bound, math.inf)))
    return AddedBound(v, way, float(bound), proved)
