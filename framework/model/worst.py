"""The worst feasible solution, where it is cheap to know. The approximation ratio needs it.

It comes from a list of all solutions, or from the linear relaxation of "maximise the energy", with
each product z = x y bounded as by Fortet and by McCormick: z ≤ x, z ≤ y, z ≥ x + y − 1. If the best
vertex rounds to a solution of the same energy, none is worse. That is so for an assignment, for
facility location, for a cut with positive weights, and where choosing nothing is allowed and worst.
"""

import numpy as np

from framework.arrays import Solution
from framework.model.listing import list_feasible
from framework.model.model import Model, rows_of
from framework.model.quadratic import Quadratic
from framework.shots.packed import Shots

# Higher limits give more models a ratio, and make the others wait longer for none. They count work
# and not time, so that any machine gives the same.
_MAX_TERMS, _MAX_PIVOTS = 100_000, 5000
_MAX_LISTED, _MAX_ROW_SUMS = 2**17, 2**22
# A vertex may fall short of the relaxation's value by this share of the largest cost.
_TOLERANCE = 1e-9


def find_worst(model: Model) -> Solution | None:
    """A feasible solution with the highest sign · cost, or None if that is not cheap to find."""
    if model.recourse:
        return None
    energy = model.objective * model.sign
    if (listed := list_feasible(model)) is None:
        if (vertex := _whole_vertex(model, energy)) is not None:
            return vertex
        most = min(_MAX_LISTED, _MAX_ROW_SUMS // (1 + len(model.constraints)))
        listed = list_feasible(model, most)
    if listed is None or not len(listed):
        return None
    return listed[energy.on_shots(Shots.from_array(listed)).argmax()]


def _whole_vertex(model: Model, energy: Quadratic) -> Solution | None:
    from scipy import optimize, sparse

    rows, size = rows_of(model), len(model.variables)
    if len(energy.pairs) + len(rows.variables) > _MAX_TERMS:
        return None
    gains = energy.coefficients / (np.abs(energy.coefficients).max(initial=0) or 1)
    # The columns are the variables, and then a z for each term. A linear term is x x.
    columns = sparse.eye_array(size + len(gains), format="csr")
    x, y, z = columns[energy.pairs[:, 0]], columns[energy.pairs[:, 1]], columns[size:]
    entries = rows.coefficients, rows.variables, rows.starts
    matrix = sparse.csr_array(entries, shape=(len(rows.lower), columns.shape[1]))
    linear = energy.pairs[:, 0] == energy.pairs[:, 1]
    up, down = ~linear & (gains > 0), ~linear & (gains < 0)
    sides = sparse.vstack([matrix, -matrix, (z - x)[up], (z - y)[up], (x + y - z)[down]], "csr")
    limits = np.concatenate([rows.upper, -rows.lower, np.zeros(2 * up.sum()), np.ones(down.sum())])
    costs = -(gains * linear) @ x - (gains * ~linear) @ z
    finite, options = np.isfinite(limits), {"maxiter": _MAX_PIVOTS}
    found = optimize.linprog(
        costs, sides[finite], limits[finite], bounds=(0, 1), method="highs-ds", options=options
    )
    if not found.success:
        return None
    vertex = found.x[:size] > 0.5
    reached = Quadratic(energy.pairs, gains)(vertex) >= -found.fun - _TOLERANCE * len(gains)
    return vertex if reached and model.is_feasible(vertex) else None
