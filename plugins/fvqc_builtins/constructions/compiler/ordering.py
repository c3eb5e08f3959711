"""Variable orders to try for a decision diagram. None of them looks at the costs."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fvqc_builtins.constructions.compiler.presolve import Part
from fvqc_builtins.constructions.compiler.rows import variable

# Up to here, every order gives a diagram too small for the choice to be worth its time.
_FEW_VARIABLES = 5
# The greedy order reads the whole matrix once for each variable.
_MAX_GREEDY_WORK = 10**8


def candidate_orders(part: Part) -> Iterator[list[int]]:
    """Distinct orders of the part's variables, the most promising first."""
    size = len(part.variables)
    if size <= _FEW_VARIABLES:
        yield part.variables
        return
    shares = _shares(part)
    heaviest_first = np.argsort(-shares.sum(axis=0), kind="stable")
    orders = [np.arange(size), heaviest_first, _banded(shares)]
    if size * shares.nnz <= _MAX_GREEDY_WORK:
        orders.insert(0, _closing_rows(shares))
    for order in dict.fromkeys(tuple(order.tolist()) for order in orders):
        yield [part.variables[place] for place in order]


def _shares(part: Part) -> sparse.csr_array:
    """A matrix of rows by variables: the share that each has in the weight of each row."""
    places = {v: place for place, v in enumerate(part.variables)}
    starts = np.cumsum([0] + [len(row.literals) for row in part.rows])
    columns = [places[variable(literal)] for row in part.rows for literal in row.literals]
    shares = np.concatenate([np.divide(row.weights, sum(row.weights)) for row in part.rows])
    return sparse.csr_array((shares, columns, starts), shape=(len(part.rows), len(places)))


def _closing_rows(shares: sparse.csr_array) -> np.ndarray:
    """Next comes the variable that does most to finish the begun rows, which a node must recall."""
    by_variable = sparse.csr_array(shares.T)
    left = np.ones(shares.shape[0])
    begun = np.zeros(shares.shape[0], dtype=bool)
    waiting = np.ones(shares.shape[1], dtype=bool)
    order = []
    for _ in waiting:
        # The small term picks the first variable, and breaks ties toward heavy ones.
        gains = by_variable @ (begun / np.maximum(left, 1e-9) + 1e-6)
        best = int(np.argmax(np.where(waiting, gains, -1)))
        entries = slice(*by_variable.indptr[best : best + 2])
        left[by_variable.indices[entries]] -= by_variable.data[entries]
        begun[by_variable.indices[entries]], waiting[best] = True, False
        order.append(best)
    return np.array(order)


def _banded(shares: sparse.csr_array) -> np.ndarray:
    """Reverse Cuthill–McKee on the graph of variables and rows, which suits long, thin models."""
    graph = sparse.block_array([[None, shares.T], [shares, None]], format="csr")
    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    return order[order < shares.shape[1]]
