"""Find the columns that ask for more than the rows open to them can give (Hall's condition)."""

from typing import NamedTuple

import numpy as np

from framework import Floats
from fvqc_builtins.readers.records import Mask


class Shortage(NamedTuple):
    """These columns need more in all than these rows, which alone may serve them, can give."""

    columns: list[int]
    rows: list[int]
    needed: float
    offered: float


def find_shortage(
    allowed: Mask, limits: Floats, weights: Floats, needed: Floats
) -> Shortage | None:
    """Column j takes weights[j] from each of needed[j] rows, and row i has limits[i] to give.

    The columns are the source's side of a minimum cut. With weights of 1, there is a solution
    whenever there is no shortage.
    """
    everyone = np.ones(len(weights), dtype=bool)
    if allowed.all() and needed.max() <= 1:
        return _among(everyone, allowed, limits, weights, needed)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    # The flow takes 32-bit integers. Rounding can only hide a shortage, as `_among` checks it.
    scale = 2.0 ** np.floor(np.log2(2**29 / max(weights @ needed, weights.max(), 1e-99)))
    shares = np.floor(weights * scale)
    size, width = allowed.shape
    source, sink = size + width, size + width + 1
    rows, columns = np.nonzero(allowed)
    tails = np.concatenate([np.full(width, source), size + columns, np.arange(size)])
    heads = np.concatenate([size + np.arange(width), rows, np.full(size, sink)])
    room = np.concatenate(
        [shares * needed, shares[columns], np.ceil(limits * scale).clip(0, 2**30)]
    )
    edges = room.astype(np.int32), (tails.astype(np.int32), heads.astype(np.int32))
    graph = coo_array(edges, shape=(sink + 1, sink + 1)).tocsr()
    left = graph - maximum_flow(graph, source, sink).flow
    reached = breadth_first_order(left > 0, source, return_predecessors=False)
    return _among(np.isin(size + np.arange(width), reached), allowed, limits, weights, needed)


def _among(
    group: Mask, allowed: Mask, limits: Floats, weights: Floats, needed: Floats
) -> Shortage | None:
    group = group & (weights * needed > 0)
    offers = np.minimum(limits, allowed[:, group] @ weights[group])
    asked = float((weights * needed)[group].sum())
    if asked <= offers.sum() * (1 + 1e-9):
        return None
    rows = np.flatnonzero(allowed[:, group].any(axis=1)).tolist()
    return Shortage(np.flatnonzero(group).tolist(), rows, asked, float(offers.sum()))
