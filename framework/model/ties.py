"""When two costs count as equal: if they differ by rounding alone, and never by a real term.

The scorer adds up costs in bits. For a wide integer those terms are huge and cancel: x² near 0,
with x in [−2²¹, 2²¹), is a sum of terms near 10¹³. So the lowest costs are redone as written.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from framework.arrays import Floats, Solution
from framework.model.model import Model
from framework.model.precision import MAX_ERROR, MAX_EXACT
from framework.model.recourse import least_size
from framework.model.rewritten import AsWritten, Rewritten
from framework.model.rows import RELATIVE_TOLERANCE, summation_error
from framework.shots.packed import Shots

# The share of its terms by which two solutions of one linear program may differ in cost.
_SOLVED = 1e-9


def rounding(model: Model, solution: Solution) -> float:
    """How far another cost may lie from this solution's, and be the same but for rounding.

    That is 1e-12 of the sizes of its terms. Where so much could hide a real difference, it is what
    floating point needs, which for whole numbers is nothing. A linear program's cost is coarser.
    """
    if isinstance(model, Rewritten) and (model.recourse or isinstance(solution, AsWritten)):
        parts = model.cost_parts(solution)
        if not model.recourse:
            return summation_error(len(parts), _size(parts))
        return _SOLVED * (_size(parts) + least_size(model.recourse))
    cost = model.objective
    active = cost.coefficients[np.asarray(solution, dtype=bool)[cost.pairs].all(axis=1)]
    parts, factors = [cost.offset, *active], np.append(cost.coefficients, cost.offset)
    usual = RELATIVE_TOLERANCE * _size(parts)
    whole = not (factors % 1).any() and _size(parts) < MAX_EXACT
    if isinstance(model, Rewritten):
        parts = model.cost_parts(solution)
        whole = not (factors % 1).any() and not any(part % 1 for part in parts)
        usual += RELATIVE_TOLERANCE * _size(parts)
    needed = 0 if whole else summation_error(len(parts), _size(parts))
    harmless = MAX_ERROR * np.abs(cost.coefficients).min(initial=1)
    return float(min(usual, max(harmless, needed)))


def sharpen(model: Model, shots: Shots, chosen: NDArray[Any], energies: Floats) -> Floats:
    """The `energies` of the `chosen` shots, with any that may be the lowest redone as written."""
    if not isinstance(model, Rewritten) or model.recourse:
        return energies
    sizes = np.abs(np.append(model.objective.coefficients, model.objective.offset))
    if not (sizes % 1).any() and sizes.sum() < MAX_EXACT:
        return energies
    sharp, doubt = energies.copy(), 2 * summation_error(len(sizes), sizes.sum())
    for at in np.flatnonzero((energies <= energies.min() + doubt) & (energies < math.inf)):
        sharp[at] = model.sign * model.cost(shots.shot(chosen[at])[: len(model.variables)])
    return sharp


def _size(parts: list[float]) -> float:
    return math.fsum(map(abs, parts))
