"""Numba helpers for sparse shots. A vector is one qubit in a block of 2,048 shots.

Rows are handed out as they are first written, so those in use lie together.
"""

from typing import Any

import numpy as np

from framework.arrays import Ints, Words
from framework.shots.packed import BLOCK
from framework.simd import any_set, inline, kernel, load, splat, store

_RAMP = np.repeat(np.array([2**64 - 1, 0], np.uint64), [BLOCK + 1, BLOCK])


@inline
def first_lanes(count: int) -> Any:
    """The vector with its first `count` bits set."""
    whole = load(_RAMP, BLOCK + 1 - count // 64, BLOCK)
    return whole | load(_RAMP, BLOCK - count // 64, BLOCK) & ~splat(-1 << count % 64, BLOCK)


@inline
def read(rows: Words, slot: int) -> Any:
    """The vector in a slot."""
    return load(rows, BLOCK * np.int64(max(slot, 0)), BLOCK)


@inline
def write(vector: Any, qubit: int, rows: Words, slots: Ints, used: int) -> int:
    """Return the number of rows in use. A qubit that falls to zero keeps its row, negated."""
    own = abs(np.int64(slots[np.uint32(qubit)]))
    row = own if own else used
    store(rows, BLOCK * row, vector)
    slots[np.uint32(qubit)] = row if any_set(vector) else -row
    return used + (own == 0)


@kernel
def empty_rows(count: int) -> Words:
    """The zero row and room for `count` more, none of which straddles a cache line."""
    padded = np.empty(BLOCK * (count + 1) + 8, np.uint64)
    skip = -np.int64(padded.ctypes.data) // 8 % 8
    padded[skip : skip + BLOCK] = 0
    return padded[skip : skip + BLOCK * (count + 1)].reshape(-1, BLOCK)


@kernel
def gather(bits: Words, rows: Words, slots: Ints) -> None:
    """Copy packed shots into empty sparse ones."""
    used = 1
    for block in range(len(slots)):
        for qubit in range(len(bits)):
            vector = load(bits, qubit * bits.shape[1] + block * BLOCK, BLOCK)
            if any_set(vector):
                store(rows, BLOCK * used, vector)
                slots[block, qubit], used = used, used + 1
