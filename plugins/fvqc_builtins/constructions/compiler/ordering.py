"""Variable orders to try for a decision diagram. None of them looks at the costs."""

from collections.abc import Iterator

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fvqc_builtins.constructions.compiler.canonical import canonical
from fvqc_builtins.constructions.compiler.presolve import Part
from fvqc_builtins.constructions.compiler.rows import variable

# Up to here, every order gives a diagram too small for the choice to be worth its time.
_FEW_VARIABLES = 5
# The greedy order reads the whole matrix once for each variable.
_MAX_GREEDY_WORK = 10**8
_MAX_SPECTRAL = 2000


def candidate_orders(part: Part) -> Iterator[list[int]]:
    """Distinct orders, the most promising first. The order of the file plays no part in them."""
    part = canonical(part)
    size = len(part.variables)
    if size <= _FEW_VARIABLES:
        yield part.variables
        return
    shares, seen = _shares(part), set()
    for order in map(tuple, _orders(shares)):
        if order not in seen:
            seen.add(order)
            yield [part.variables[place] for place in order]


def _orders(shares: sparse.csr_array) -> Iterator[np.ndarray]:
    size, degrees = shares.shape[1], np.bincount(shares.indices)
    if size * shares.nnz <= _MAX_GREEDY_WORK:
        yield _closing_rows(shares, [])
        if hubs := np.flatnonzero(degrees > 2 * np.median(degrees)).tolist():
            yield _closing_rows(shares, hubs)
    if size <= _MAX_SPECTRAL:
        yield _along_short_rows(shares)
    yield np.argsort(-shares.sum(axis=0), kind="stable")
    yield _banded(shares)


def _shares(part: Part) -> sparse.csr_array:
    """A matrix of rows by variables: the share that each has in the weight of each row."""
    places = {v: place for place, v in enumerate(part.variables)}
    starts = np.cumsum([0] + [len(row.literals) for row in part.rows])
    columns = [places[variable(literal)] for row in part.rows for literal in row.literals]
    shares = np.concatenate([np.divide(row.weights, sum(row.weights)) for row in part.rows])
    return sparse.csr_array((shares, columns, starts), shape=(len(part.rows), len(places)))


def _closing_rows(shares: sparse.csr_array, hubs: list[int]) -> np.ndarray:
    """Next comes the variable that does most to finish the begun rows, which a node must recall.

    The `hubs`, such as sites that many customers depend on, come before all others.
    """
    by_variable = sparse.csr_array(shares.T)
    left = np.ones(shares.shape[0])
    begun = np.zeros(shares.shape[0], dtype=bool)
    waiting = np.ones(shares.shape[1], dtype=bool)
    order = []
    for turn in range(len(waiting)):
        # The small term picks the first variable, and breaks ties toward heavy ones.
        gains = by_variable @ (begun / np.maximum(left, 1e-9) + 1e-6)
        best = hubs[turn] if turn < len(hubs) else int(np.argmax(np.where(waiting, gains, -1)))
        entries = slice(*by_variable.indptr[best : best + 2])
        left[by_variable.indices[entries]] -= by_variable.data[entries]
        begun[by_variable.indices[entries]], waiting[best] = True, False
        order.append(best)
    return np.array(order)


def _along_short_rows(shares: sparse.csr_array) -> np.ndarray:
    """By the Fiedler vector, with short rows binding most. It runs through a roster day by day."""
    members = (shares > 0).astype(float)
    ties = (members.T @ (members / members.sum(axis=1)[:, None] ** 3)).toarray()
    _, vector = linalg.eigh(np.diag(ties.sum(axis=1)) - ties, subset_by_index=(1, 1))
    places = vector[:, 0].round(8)
    return np.argsort(places * np.sign(places[places != 0][0]), kind="stable")


def _banded(shares: sparse.csr_array) -> np.ndarray:
    """Reverse Cuthill–McKee on the graph of variables and rows, which suits long, thin models."""
    graph = sparse.block_array([[None, shares.T], [shares, None]], format="csr")
    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    return order[order < shares.shape[1]]
