"""The axes along the rows or the columns of the state's matrix, as tables for the kernels.

Attributes:
    BITS, MEAN, RING: The kinds of step: some neighbouring axes of two values, one axis of any other
        size, and one ring.
    _LATER_BITS: The most settings of a step of `BITS`, but for a first one that spans a tile. Its
        entries lie a large power of two apart, and must fit one set of the cache.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from framework import Floats
from fvqc_builtins.mixers.layers import Axis

BITS, MEAN, RING = range(3)
_LATER_BITS = 8


class Side(NamedTuple):
    """Its first axis changes fastest.

    Attributes:
        size: The settings of its axes.
        bits: Its axes of two values, which come first.
        steps: For each its kind, stride and size, and its range of `roots` or `swaps`.
        roots: w(v) for each value of each axis but the rings.
        start: The starting amplitude of each setting, and zeros up to whole tiles.
    """

    size: int
    bits: int
    steps: NDArray[np.int64]
    roots: Floats
    swaps: NDArray[np.int32]
    start: NDArray[np.floating]


def lay_out(axes: list[Axis], length: int, zeros: tuple[np.floating, ...]) -> Side:
    """`axes` are in the order of `share_out`."""
    steps, roots, swaps = list[list[int]](), list[float](), [np.zeros((0, 2), np.int32)]
    start, lanes = np.ones(1), len(zeros)
    for axis in axes:
        stride, size = len(start), len(axis.probabilities)
        start = np.outer(own := np.sqrt(axis.probabilities), start).ravel()
        if axis.swaps is not None and size > 2:
            begin = sum(map(len, swaps))
            steps.append([RING, stride, size, begin, begin + len(axis.swaps)])
            swaps.append(axis.swaps)
            continue
        # A ring of two states is the X mixer on them.
        roots += own.tolist()
        most = max(lanes, _LATER_BITS) if len(steps) == 1 else _LATER_BITS
        if size == 2 and steps and steps[-1][0] == BITS and steps[-1][2] < most:
            steps[-1][2], steps[-1][4] = 2 * steps[-1][2], len(roots)
        else:
            steps.append([BITS if size == 2 else MEAN, stride, size, len(roots) - size, len(roots)])
    return Side(
        len(start),
        sum(len(axis.probabilities) == 2 for axis in axes),
        np.array(steps, np.int64).reshape(-1, 5),
        np.array(roots),
        np.concatenate(swaps),
        np.pad(start, (0, length - len(start))).astype(zeros[0].dtype),
    )


def share_out(sizes: list[int]) -> tuple[list[int], list[int]]:
    """The axes of the rows and of the columns, with about as many settings each. Bits first."""
    members: tuple[list[int], list[int]] = [], []
    for axis in sorted(range(len(sizes)), key=lambda axis: (sizes[axis] == 2, -sizes[axis])):
        min(members, key=lambda side: math.prod(sizes[one] for one in side)).insert(0, axis)
    return members
