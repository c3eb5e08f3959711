"""Numba kernels that score sparse shots, with no shots-by-qubits array."""

from typing import Any

import numpy as np

from framework.arrays import Floats, Ints, Words
from framework.shots.kernels import first_lanes, read
from framework.shots.packed import BLOCK, Shots, words_for
from framework.shots.sparse import as_sparse
from framework.simd import (
    any_set,
    count_set,
    inline,
    kernel,
    less,
    load,
    lowest_set,
    prefetch,
    splat,
    store,
    total,
    where,
)

# What a row asks of its literals. Any other row is WEIGHTED, and is summed shot by shot.
AT_LEAST_ONE, AT_MOST_ONE, WEIGHTED = 1, 2, 4
# What a weighted row adds to a shot's distance for being broken at all.
_BROKEN = 0.25
# Below this many shots in a block, adding to each is quicker than adding to 64 at a time.
_FEW = 128
# The rows of a megabyte stay in the cache unaided.
_CACHED_ROWS = 4096


@inline
def _look_ahead(vectors: Words, slot: int) -> None:
    """Rows lie roughly in the order in which they are read, so fetch a later one early."""
    if slot > _CACHED_ROWS:
        prefetch(vectors, BLOCK * (slot + 32), BLOCK)


@inline
def _add_where(chosen: Any, value: float, sums: Floats, at: int, scratch: Words) -> None:
    """Add `value` to the sums of the chosen shots: one by one if they are few, else by words."""
    few, words = count_set(chosen) < _FEW, less(splat(0, BLOCK), chosen)
    store(scratch, 0, chosen)
    while few and words:
        while words:
            word = lowest_set(words)
            words &= words - np.uint64(1)
            sums[np.uint64(64 * (at + word) + lowest_set(scratch[np.uint64(word)]))] += value
        chosen = chosen & chosen - splat(1, BLOCK)  # Clears the lowest bit of each word.
        words = less(splat(0, BLOCK), chosen)
        store(scratch, 0, chosen)
    while words:
        word = lowest_set(words)
        words &= words - np.uint64(1)
        old = load(sums, 64 * (at + word), 64)
        store(sums, 64 * (at + word), where(scratch[word], old + splat(value, 64), old))


@kernel
def add_terms(
    vectors: Words, blocks: Ints, pairs: Ints, coefficients: Floats, sums: Floats
) -> None:
    """Add a quadratic function, without its offset, to one sum a shot."""
    scratch = np.empty(BLOCK, np.uint64)
    for block in range(len(blocks)):
        slots = blocks[block]
        for term in range(len(pairs)):
            first, second = slots[np.uint32(pairs[term, 0])], slots[np.uint32(pairs[term, 1])]
            if min(first, second) > 0:
                _look_ahead(vectors, second)
                both = read(vectors, first) & read(vectors, second)
                if any_set(both):
                    _add_where(both, coefficients[term], sums, BLOCK * block, scratch)


def evaluate(pairs: Ints, coefficients: Floats, offset: float, shots: Shots) -> Floats:
    """The value of a quadratic function on each shot."""
    sums = np.full(64 * words_for(shots.count), float(offset))
    add_terms(*as_sparse(shots, pairs.max(initial=0) + 1), pairs, coefficients, sums)
    return sums[: shots.count]


@inline
def _miscounted(
    vectors: Words, slots: Ints, kind: int, literals: Ints, first: int, last: int
) -> Any:
    """The shots that break a row which counts its literals."""
    once = twice = wrong = splat(0, BLOCK)
    for entry in range(first, last):
        literal = np.int64(literals[np.uint32(entry)])
        slot = slots[np.uint32(literal >> 1)]
        if slot > 0 or literal & 1:
            _look_ahead(vectors, slot)
            ones = read(vectors, slot) ^ splat(-(literal & 1), BLOCK)
            once, twice = once | ones, twice | once & ones
    if kind & AT_LEAST_ONE:
        wrong = ~once
    return wrong | twice if kind & AT_MOST_ONE else wrong


@kernel
def _sum_row(
    vectors: Words, slots: Ints, literals: Ints, weights: Floats, sums: Floats, scratch: Words
) -> None:
    sums[:] = 0
    for entry in range(len(literals)):
        slot = slots[literals[entry] >> 1]
        if slot > 0:
            _add_where(read(vectors, slot), weights[entry], sums, 0, scratch)


@kernel
def check_rows(
    vectors: Words,
    blocks: Ints,
    count: int,
    rows: Ints,
    needs: Ints,
    literals: Ints,
    numbers: Floats,
    distances: Floats,
) -> Words:
    """One bit a shot: whether it meets every row.

    A row is its kind, where its literals end, and for a WEIGHTED one where its two bounds, its
    largest coefficient and all its coefficients begin in `numbers`. It holds anyway where the qubit
    that it `needs` is 0. Unless `distances` is empty, each broken row adds to a shot's entry.
    """
    feasible, scratch = np.empty(BLOCK * len(blocks), np.uint64), np.empty(BLOCK, np.uint64)
    sums = np.empty(64 * BLOCK)
    for block in range(len(blocks)):
        lanes, slots = first_lanes(min(count - 64 * BLOCK * block, 64 * BLOCK)), blocks[block]
        good, at = lanes, BLOCK * block
        for row in range(len(rows)):
            if needs[row] >= 0 and slots[np.uint32(needs[row])] <= 0:
                continue
            kind, place = rows[row, 0], rows[row, 2]
            first, last = rows[row - 1, 1] if row else 0, rows[row, 1]
            if kind != WEIGHTED:
                wrong = lanes & _miscounted(vectors, slots, kind, literals, first, last)
                good = good & ~wrong
                if len(distances) and any_set(wrong):
                    _add_where(wrong, 1.0, distances, at, scratch)
                continue
            _sum_row(vectors, slots, literals[first:last], numbers[place + 3 :], sums, scratch)
            lower, upper = splat(numbers[place], 64), splat(numbers[place + 1], 64)
            for word in range(BLOCK):
                found = load(sums, 64 * word, 64)
                below = less(found, lower)
                scratch[word] = below | less(upper, found)
                if len(distances) and scratch[word]:
                    excess = where(below, lower - found, found - upper)
                    old = load(distances, 64 * (at + word), 64)
                    more = excess * splat(1 / numbers[place + 2], 64) + splat(_BROKEN, 64)
                    store(distances, 64 * (at + word), where(scratch[word], old + more, old))
            good = good & ~load(scratch, 0, BLOCK)
        store(feasible, at, good)
    return feasible


@kernel
def score(
    vectors: Words,
    blocks: Ints,
    count: int,
    pairs: Ints,
    coefficients: Floats,
    cost_terms: int,
    rows: Ints,
    needs: Ints,
    literals: Ints,
    numbers: Floats,
    energies: Floats,
    feasible: Words,
) -> tuple[float, int, float]:
    """Fill in `energies` and `feasible`; return the mean, and the best feasible shot and its cost.

    The first `cost_terms` terms are the cost and the rest the penalty. `numbers` begins with their
    two offsets and the energy of an infeasible shot, which is NaN if the penalty sees to that.
    """
    energies[:] = numbers[0]
    add_terms(vectors, blocks, pairs[:cost_terms], coefficients[:cost_terms], energies)
    feasible[:] = check_rows(vectors, blocks, count, rows, needs, literals, numbers, energies[:0])
    best, lowest = -1, np.inf
    for word in range(len(feasible)):
        better = feasible[word] & less(load(energies, 64 * word, 64), splat(lowest, 64))
        while better:
            shot = 64 * word + lowest_set(better)
            better &= better - np.uint64(1)
            if energies[shot] < lowest:
                best, lowest = shot, energies[shot]
    add_terms(vectors, blocks, pairs[cost_terms:], coefficients[cost_terms:], energies)
    sums = splat(0.0, 64)
    for word in range((count + 63) // 64):
        found = load(energies, 64 * word, 64) + splat(numbers[1], 64)
        if not np.isnan(numbers[2]):
            found = where(feasible[word], found, splat(numbers[2], 64))
        store(energies, 64 * word, found)
        drawn = ~np.uint64(0) >> np.uint64(max(0, 64 * word + 64 - count))
        sums = where(drawn, sums + found, sums)
    return total(sums) / count, best, lowest
