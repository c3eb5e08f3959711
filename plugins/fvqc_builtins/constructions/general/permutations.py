"""A guided circuit for an assignment whose cost is mostly products, as in quadratic assignment.

The relaxation of such a cost says next to nothing, and a start near it only traps the search. So
every assignment starts about equally likely, on the circuit of `guiding.assign`, which has no dead
end. The costs give only the order: with h(x) the cost's slope in x where all variables are equal,
the jobs with the largest Σ |h| choose first, and each tries its workers by rising h.

With f of the n workers free, about 1 + (f − 1)(n − 1 − k) / (n − 1) free ones are left from a free
candidate k on. Its start is the inverse of that.

Attributes:
    _MAX_START: That of a job's last candidates. At 1, training could never move them.
"""

import math

import numpy as np

from framework import BranchingCircuit, Model
from fvqc_builtins.constructions import Construction, guiding
from fvqc_builtins.constructions.compiler.presolve import Part
from fvqc_builtins.constructions.compiler.structures import read_assignment

_MAX_START = 0.9


def guide_permutation(model: Model, part: Part) -> Construction | None:
    """None unless the rows of `part` are an assignment of all variables, and products dominate."""
    size, energy = len(model.variables), model.objective * model.sign
    products = energy.pairs[:, 0] != energy.pairs[:, 1]
    if len(part.variables) < size or not products.any() or not (found := read_assignment(part)):
        return None
    x, n = np.array(found), len(found[0])
    # A linear term counts for both of its factors, and a product holds a second variable at 1 / n.
    shares = energy.coefficients * np.where(products, 1 / n, 1 / 2)
    if np.abs(shares[products]).sum() < 2 * np.abs(shares[~products]).sum():
        return None
    slopes = np.bincount(energy.pairs.ravel(), shares.repeat(2), size)[x]
    # In a permutation either side may choose. Those that differ most in weight should.
    if len(x) == n and np.abs(slopes).sum(axis=0).std() > np.abs(slopes).sum(axis=1).std():
        x, slopes = x.T, slopes.T
    jobs = np.argsort(-np.abs(slopes).sum(axis=1), kind="stable")
    left = 1 + np.outer(n - 1 - np.arange(len(x)), np.linspace(1, 0, n))
    circuit = BranchingCircuit(size)
    guiding.assign_in_order(
        circuit, x[jobs].tolist(), slopes[jobs], (1 / left).clip(max=_MAX_START)
    )
    return Construction(circuit, "guided, from evenly likely assignments", math.perm(n, len(x)))
