"""A quadratic function of bits: an objective, or a penalty."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from framework.arrays import Floats, Ints
from framework.shots.packed import Shots


@dataclass(frozen=True, eq=False)
class Quadratic:
    """offset + Σₖ coefficients[k] · x[i] · x[j], where (i, j) = pairs[k].

    Since x² = x on bits, a pair with i = j is a linear term.
    """

    pairs: Ints
    coefficients: Floats
    offset: float = 0.0

    @classmethod
    def collect(cls, pairs: ArrayLike, coefficients: ArrayLike, offset: float = 0.0) -> Quadratic:
        """Sum like terms and drop zeros, leaving the pairs sorted and with i ≤ j."""
        first, second = np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T
        keys = np.minimum(first, second) << 32 | np.maximum(first, second)
        keys, where = np.unique(keys, return_inverse=True)
        sums = np.bincount(where, np.asarray(coefficients, dtype=float), len(keys)).astype(float)
        keys, sums = keys[sums != 0], sums[sums != 0]
        return cls(np.stack([keys >> 32, keys & 0xFFFFFFFF], 1).astype(np.int32), sums, offset)

    def __call__(self, bits: ArrayLike) -> float:
        """The correctly rounded value at one bit string."""
        active = np.asarray(bits, dtype=bool)[self.pairs].all(axis=1)
        return math.fsum([self.offset, *self.coefficients[active]])

    def on_shots(self, shots: Shots) -> Floats:
        """The value on each of some packed shots."""
        from framework.model.kernels import evaluate

        return evaluate(self.pairs, self.coefficients, self.offset, shots)

    def __mul__(self, factor: float) -> Quadratic:
        return Quadratic(self.pairs, factor * self.coefficients, factor * self.offset)

    def __add__(self, other: Quadratic) -> Quadratic:
        return Quadratic.collect(
            np.concatenate([self.pairs, other.pairs]),
            np.concatenate([self.coefficients, other.coefficients]),
            self.offset + other.offset,
        )
