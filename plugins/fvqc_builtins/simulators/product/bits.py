"""The mixer on several axes of two values at once, in the processor's registers.

On an axis with the probabilities p and q it is, but for a global phase,

    diag(1, i exp(−iα)) · r [[1, −t], [t, 1]] · diag(1, −i exp(−iα)),

where r exp(iα) = cos(β/2) + i (p − q) sin(β/2) and r t = 2 √(pq) sin(β/2). The diagonals and
r join the cost's phase. What is left is real, and takes one multiply-add for each real number.
Between a load and a store, 2ᵏ vectors take k axes. They are held as a *tree* of nested pairs, whose
root is the lowest axis.

Attributes:
    _LEAST_R: With a smaller r on any axis, a side takes its rotations in two halves. Less spares
        that time for more β, until the product of a side's r leaves single precision.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from framework import Floats
from framework.simd import bare_kernel, fma, kernel, load, splat, store
from fvqc_builtins.simulators.product.sides import Side
from fvqc_builtins.simulators.product.tiles import Reals

_LEAST_R = 1 / 8

# A closure cannot be cached as a `bare_kernel` is. The kernel that takes it in is cached.
_inlined = njit(forceinline=True, _nrt=False)


class Mixer(NamedTuple):
    """One side's mixer.

    Attributes:
        cosine, sine: Of β/2. NaN if there is no mixer.
        axes: t and the turns of the two diagonals, for each axis of two values and four spare.
        halved: Whether t is that of half the rotation, which is then taken twice.
        factor: The product of all r.
    """

    cosine: float
    sine: float
    axes: Floats
    halved: bool
    factor: float


@kernel
def factorise(side: Side, beta: float) -> Mixer:
    axes, cosine, sine = np.zeros((side.bits + 4, 3)), math.cos(beta / 2), math.sin(beta / 2)
    halved, factor, count = False, 1.0, 0 if math.isnan(beta) else side.bits
    for bit in range(count):
        p, q = side.roots[2 * bit] ** 2, side.roots[2 * bit + 1] ** 2
        r, alpha = math.hypot(cosine, (p - q) * sine), math.atan2((p - q) * sine, cosine) / math.tau
        axes[bit] = math.atan2(2 * math.sqrt(p * q) * sine, r), -0.25 - alpha, 0.25 - alpha
        halved |= r < _LEAST_R
    for bit in range(count):
        angle = axes[bit, 0] / (1 + halved)
        axes[bit, 0], factor = math.tan(angle), factor * math.cos(angle) ** (1 + halved)
    return Mixer(cosine, sine, axes, halved, factor)


@kernel
def diagonal(side: Side, before: Floats, after: Floats) -> Reals:
    """For each setting, the turns of the diagonals between two mixers' `axes`."""
    turns = np.zeros(len(side.start))
    for bit in range(side.bits):
        for entry in range(1 << bit):
            turns[entry + (1 << bit)] = turns[entry] + before[bit, 2] + after[bit, 1]
    for entry in range(1 << side.bits, side.size):
        turns[entry] = turns[entry - (1 << side.bits)]
    return (turns - np.rint(turns)).astype(side.start.dtype)


def _deeper(read: Any, write: Any, add: Any) -> tuple[Any, Any, Any]:
    """From functions on trees of one depth, those on pairs of such trees.

    `read` loads vectors that lie `step` apart and rotates them, `write` stores them, and `add`
    gives t · b + a.
    """

    def read_pair(buffer: Reals, at: int, step: int, tangents: Any) -> Any:
        a = read(buffer, at, 2 * step, tangents[1:])
        b = read(buffer, at + step, 2 * step, tangents[1:])
        return add(-tangents[0], b, a), add(tangents[0], a, b)

    def write_pair(buffer: Reals, at: int, step: int, pair: Any) -> None:
        write(buffer, at, 2 * step, pair[0])
        write(buffer, at + step, 2 * step, pair[1])

    def add_pair(t: Any, b: Any, a: Any) -> Any:
        return add(t, b[0], a[0]), add(t, b[1], a[1])

    return _inlined(read_pair), _inlined(write_pair), _inlined(add_pair)


def _rotations() -> Iterator[Any]:
    """Kernels for one axis, two axes, and so on."""
    read = _inlined(lambda buffer, at, step, tangents: load(buffer, at, tangents[0]))
    write, add = _inlined(lambda buffer, at, step, vector: store(buffer, at, vector)), fma
    for count in range(1, 5):
        read, write, add = _deeper(read, write, add)
        yield _rotation(count, read, write)


def _rotation(count: int, read: Any, write: Any) -> Any:
    def rotation(arrays: Any, entries: int, stride: int, tangents: Any) -> None:
        lanes, step = len(tangents[0]), 2 * len(tangents[0]) * stride
        for index in range(2 * entries >> count):
            low = index & (2 * stride - 1)
            at = lanes * (((index - low) << count) + low)
            write(arrays[1], at, step, read(arrays[0], at, step, tangents))

    return _inlined(rotation)


_rotate_1, _rotate_2, _rotate_3, _rotate_4 = _rotations()


@bare_kernel
def rotate(arrays: Any, entries: int, stride: int, size: int, axes: Floats, like: Any) -> None:
    """The real part of the mixer, on the neighbouring axes that have `size` settings together.

    It reads the first of two `arrays` and writes the second, which may be the same.
    """
    a, b = splat(axes[0, 0], like), splat(axes[1, 0], like)
    tangents = a, b, splat(axes[2, 0], like), splat(axes[3, 0], like), like
    if size == 2:
        _rotate_1(arrays, entries, stride, tangents)
    elif size == 4:
        _rotate_2(arrays, entries, stride, tangents)
    elif size == 8:
        _rotate_3(arrays, entries, stride, tangents)
    else:  # Only a first step has four axes.
        _rotate_4(arrays, entries, np.int64(1), tangents)
