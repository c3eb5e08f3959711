"""A guided circuit for a sparse quadratic cost with no rows: each toss looks at two earlier ones.

With one angle a variable, training cannot turn a whole region of a sparse graph over, as every
variable in it would have to change at once. Here a variable has an angle for each setting of its
*parents*, the two earlier variables that it is most strongly coupled to, so those after it follow
when it changes. The circuit is a Bayesian network with the cost's own structure, as in the
estimation-of-distribution algorithms, and still gives every bit string.

The next variable is always the one most strongly coupled to those already placed. With h the change
in sign · cost from setting it to 1, given its parents and with all its other neighbours at ½, it
starts from the Boltzmann probability

    p = 1 / (1 + exp(β h / J)),

where J is the mean size of a product's coefficient. p is kept 1 / (n + 2) away from 0 and 1.

Attributes:
    _PARENTS: More see more of a variable's couplings, and each doubles its angles. A gate of the
        guided circuits has at most two controls.
    _BETA: β. More starts nearer to the greedy solutions, and explores less.
    _MIN_SHARE: The parents must hold this share of all couplings, by size. Less takes denser costs,
        where they tell little and each angle learns from fewer shots.
"""

import heapq
from collections.abc import Iterator
from itertools import count, product

import numpy as np
from scipy.special import expit

from framework import BranchingCircuit, Model
from fvqc_builtins.constructions import Construction
from fvqc_builtins.constructions.compiler.ancillas import given

_PARENTS = 2
_BETA = 6
_MIN_SHARE = 0.6

# For each variable, the coefficient of its product with each neighbour.
Couplings = list[dict[int, float]]


def guide_by_couplings(model: Model) -> Construction | None:
    """The circuit, or None if the model has rows, or if its products are none or too dense."""
    energy, size = model.objective * model.sign, len(model.variables)
    products = energy.pairs[:, 0] != energy.pairs[:, 1]
    sizes = np.sort(np.abs(energy.coefficients[products]))
    needed = _MIN_SHARE * sizes.sum()
    if model.constraints or not len(sizes) or sizes[-_PARENTS * size :].sum() < needed:
        return None
    couplings: Couplings = [{} for _ in range(size)]
    linear = [0.0] * size
    for (i, j), value in zip(energy.pairs.tolist(), energy.coefficients.tolist(), strict=True):
        if i == j:
            linear[i] = value
        else:
            couplings[i][j] = couplings[j][i] = value
    families = list(_families(couplings))
    if sum(abs(couplings[v][u]) for v, parents in families for u in parents) < needed:
        return None
    circuit, floor, temperature = BranchingCircuit(size), 1 / (size + 2), sizes.mean() / _BETA
    for v, parents in families:
        field = linear[v] + sum(value / 2 for u, value in couplings[v].items() if u not in parents)
        for literals in product(*((~u, u) for u in parents)):
            change = field + sum(couplings[v][q] for q in literals if q >= 0)
            start = min(max(float(expit(-change / temperature)), floor), 1 - floor)
            angle = circuit.angle(start=start, scale=-2 if parents else 1)
            circuit.branch(v, angle=angle, **given(list(literals)))
    return Construction(circuit, "guided by the cost's couplings", 2**size, revision=2)


def _families(couplings: Couplings) -> Iterator[tuple[int, list[int]]]:
    """Each variable with its parents, in order. Ties go breadth first, and to the latest parent."""
    places: dict[int, int] = {}
    pulls, arrivals = [0.0] * len(couplings), count()
    waiting = [(0.0, next(arrivals), v) for v in range(len(couplings))]
    while waiting:
        *_, v = heapq.heappop(waiting)
        if v in places:
            continue
        earlier = [(abs(value), places[u], u) for u, value in couplings[v].items() if u in places]
        yield v, [u for *_, u in heapq.nlargest(_PARENTS, earlier)]
        places[v] = len(places)
        for u, value in couplings[v].items():
            if u not in places:
                pulls[u] += abs(value)
                heapq.heappush(waiting, (-pulls[u], next(arrivals), u))
