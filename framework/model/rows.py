"""Linear constraints, one by one and as a matrix."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from framework.arrays import Floats, Ints


@dataclass(frozen=True, slots=True)
class Constraint:
    """lower ≤ Σ coefficient · variable ≤ upper. `terms` is keyed by variable name or index."""

    terms: Mapping[Any, float]
    lower: float = -math.inf
    upper: float = math.inf
    name: str = ""

    @property
    def tolerance(self) -> float:
        """How far a sum may pass a bound by rounding alone, so that 0.1 + 0.2 ≤ 0.3 holds."""
        return 1e-12 * sum(map(abs, self.terms.values()))


class Rows(NamedTuple):
    """The constraints as a compressed sparse row matrix, with bounds widened by the tolerance."""

    starts: NDArray[np.int64]
    variables: Ints
    coefficients: Floats
    lower: Floats
    upper: Floats

    def sum(self, values: ArrayLike) -> Floats:
        """Add up, row by row, one value for each entry."""
        owners = np.repeat(np.arange(len(self.lower)), np.diff(self.starts))
        return np.bincount(owners, np.asarray(values, dtype=float), len(self.lower)).astype(float)


def stack(rows: Sequence[Constraint]) -> Rows:
    """The matrix of constraints that are keyed by index."""
    return Rows(
        np.cumsum([0] + [len(row.terms) for row in rows]),
        np.array([variable for row in rows for variable in row.terms], dtype=np.int32),
        np.array([value for row in rows for value in row.terms.values()], dtype=float),
        np.array([row.lower - row.tolerance for row in rows], dtype=float),
        np.array([row.upper + row.tolerance for row in rows], dtype=float),
    )
