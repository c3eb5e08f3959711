"""The state's layout, and the kernels that only read or move it.

The matrix is cut into square tiles, a vector wide: `state[I, J, k, part, lane]`, where the parts
are real and imaginary. A pass on one side takes a *strip* of tiles at a time. There k counts that
side's settings, and the lanes the other's, which its mixers do not tell apart. The pass leaves each
tile transposed, ready for the other side. At rest, k counts rows.

A strip is worked on in a buffer, where entry i is the vectors 2i and 2i + 1. The argument `like` is
a vector of the width and precision in use.

Attributes:
    _SINES, _COSINES: Taylor's coefficients for sin(πx) / x and cos(πx), in x². Up to x = 1/2, ten
        terms give 14 digits and six give 7.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from framework import Floats
from framework.simd import (
    as_vector,
    bare_kernel,
    fma,
    kernel,
    load,
    prefetch,
    splat,
    store,
    total,
    transpose,
)

Reals = NDArray[np.floating]

_SINES = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(10))
_COSINES = tuple((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k) for k in range(11))


@bare_kernel
def get(buffer: Reals, entry: int, like: Any) -> Any:
    at = 2 * len(like) * entry
    return load(buffer, at, like), load(buffer, at + len(like), like)


@bare_kernel
def put(buffer: Reals, entry: int, real: Any, imaginary: Any) -> None:
    store(buffer, 2 * len(real) * entry, real)
    store(buffer, 2 * len(real) * entry + len(real), imaginary)


@bare_kernel
def times(ar: Any, ai: Any, br: Any, bi: Any) -> Any:
    return fma(ar, br, -(ai * bi)), fma(ar, bi, ai * br)


@bare_kernel
def swap(buffer: Reals, a: int, b: int, cosine: Any, sine: Any) -> None:
    """cosine + i · sine · X on two entries."""
    (ar, ai), (br, bi) = get(buffer, a, sine), get(buffer, b, sine)
    put(buffer, a, fma(-sine, bi, cosine * ar), fma(sine, br, cosine * ai))
    put(buffer, b, fma(-sine, ai, cosine * br), fma(sine, ar, cosine * bi))


@bare_kernel
def circle(turns: Any, radius: Any) -> Any:
    """radius · exp(2πi · turns), from series for half the angle."""
    single = len(turns) == 16
    # Adding this and taking it off rounds to a whole number.
    rounder, terms = splat(1.5 * 2.0 ** (23 if single else 52), turns), 6 if single else 10
    x = turns - ((turns + rounder) - rounder)
    square, sine, cosine = x * x, splat(_SINES[terms - 1], x), splat(_COSINES[terms], x)
    for k in range(terms - 2, -1, -1):
        sine = fma(sine, square, splat(_SINES[k], x))
        cosine = fma(cosine, square, splat(_COSINES[k + 1], x))
    sine, cosine = sine * x, fma(cosine, square, splat(1.0, x))
    twice = (radius + radius) * sine
    return fma(-twice, sine, radius), twice * cosine


@bare_kernel
def move(source: Reals, at: int, target: Reals, to: int, transposed: bool, like: Any) -> None:
    """Copy one tile. `at` and `to` count tiles."""
    lanes = len(like)
    at, to = 2 * lanes * lanes * at, 2 * lanes * lanes * to
    if transposed:
        for part in (0, lanes):
            transpose(source, at + part, target, to + part, 2 * lanes, like)
    else:
        for vector in range(2 * lanes):
            store(target, to + lanes * vector, load(source, at + lanes * vector, like))


@bare_kernel
def tile_of(state: Reals, side: int, strip: int, tile: int) -> int:
    """Where in the state a strip's tile is."""
    return strip * state.shape[1] + tile if side else tile * state.shape[1] + strip


@bare_kernel
def fetch(state: Reals, entry: int, like: Any) -> None:
    """Start fetching what `get` would read."""
    prefetch(state, 2 * len(like) * entry, like)
    prefetch(state, 2 * len(like) * entry + len(like), like)


@kernel
def weigh(state: Floats, weights: Floats) -> None:
    """Fill a matrix with the probabilities."""
    (rows, columns), lanes = weights.shape, state.shape[2]
    for row in range(rows):
        for tile in range(-(-columns // lanes)):
            own, out = state[row // lanes, tile, row % lanes], weights[row, tile * lanes :]
            for lane in range(min(lanes, len(out))):
                out[lane] = own[0, lane] * own[0, lane] + own[1, lane] * own[1, lane]


@kernel
def scale(state: Floats, factors: Floats, scaled: Floats) -> None:
    """Fill `scaled`, but for its padding, with the state times a matrix of factors."""
    (rows, columns), lanes = factors.shape, state.shape[2]
    for row in range(rows):
        for tile in range(-(-columns // lanes)):
            at, own = (row // lanes, tile, row % lanes), factors[row, tile * lanes :]
            source, target = state[at], scaled[at]
            for lane in range(min(lanes, len(own))):
                target[0, lane] = own[lane] * source[0, lane]
                target[1, lane] = own[lane] * source[1, lane]


@bare_kernel
def _mass(state: Reals, first: int, count: int, like: Any) -> float:
    sums = like, like
    for entry in range(first, first + count):
        real, imaginary = get(state, entry, like)
        sums = fma(real, real, sums[0]), fma(imaginary, imaginary, sums[1])
    return total(sums[0] + sums[1])


@bare_kernel
def _pick(masses: Floats, left: float) -> tuple[int, float]:
    """The place where the running sum passes `left`, and the rest. Never one with no mass."""
    found, rest = 0, 0.0
    for at in range(len(masses)):
        if left >= 0 and masses[at] > 0:
            found, rest, left = at, left, left - masses[at]
    return found, rest


@kernel
def measure(state: Reals, uniforms: Floats, zeros: Any) -> NDArray[np.int64]:
    """The row and the column of a shot for each of `uniforms`: by tile, by row, and by lane."""
    like, lanes, width = as_vector(zeros), len(zeros), state.shape[1]
    sums, masses = np.zeros(len(state) * width + 1), np.empty(lanes)
    for tile in range(len(sums) - 1):
        sums[tile + 1] = sums[tile] + _mass(state, tile * lanes, lanes, like)
    found = np.empty((2, len(uniforms)), np.int64)
    for shot, point in enumerate(uniforms * sums[-1]):
        tile = np.searchsorted(sums, point, side="right") - 1
        for k in range(lanes):
            masses[k] = _mass(state, tile * lanes + k, 1, like)
        k, left = _pick(masses, point - sums[tile])
        own = state[tile // width, tile % width, k]
        for lane in range(lanes):
            masses[lane] = np.float64(own[0, lane]) ** 2 + np.float64(own[1, lane]) ** 2
        found[0, shot] = tile // width * lanes + k
        found[1, shot] = tile % width * lanes + _pick(masses, left)[0]
    return found
