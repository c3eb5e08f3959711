"""Score packed shots against a model."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from framework.arrays import Floats, Ints, Words
from framework.model import kernels
from framework.model.model import Model, rows_of
from framework.model.quadratic import Quadratic
from framework.model.rows import Rows
from framework.shots.packed import Shots, unpack, words_for
from framework.shots.sparse import as_sparse


class Scores(NamedTuple):
    """The energy of each shot and their mean, and the best feasible shot (-1 for none).

    `unsolved` flags any shots whose linear program was spared. Their energy is a lower bound.
    """

    energies: Floats
    packed_feasible: Words
    mean: float
    best: int
    lowest: float
    unsolved: NDArray[np.bool_] | None = None

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return unpack(self.packed_feasible, len(self.energies))


class Scorer:
    """Energy is sign · cost + `penalty`; with no penalty, an infeasible shot gets the ceiling."""

    linear_programs = 0

    def __init__(self, model: Model, penalty: Quadratic | None = None) -> None:
        cost = self._cost = model.objective * model.sign
        extra = penalty or Quadratic.collect([], [])
        # No bit string has more energy than this, and an infeasible one must not tie with the best.
        self.ceiling = sum(
            part.offset + float(part.coefficients.clip(0).sum()) for part in (cost, extra)
        ) + float(np.abs(cost.coefficients).min(initial=1.0))
        *rows, numbers = _classify(rows_of(model), first_number=3)
        header = [cost.offset, extra.offset, math.nan if penalty else self.ceiling]
        pairs = np.concatenate([cost.pairs, extra.pairs]).astype(np.int32)
        self.qubits = max(len(model.variables), int(pairs.max(initial=0)) + 1)
        self._tables = (
            pairs,
            np.concatenate([cost.coefficients, extra.coefficients]),
            len(cost.coefficients),
            *rows,
            np.concatenate([header, numbers]),
        )

    def __call__(self, shots: Shots, best: float = 1.0) -> Scores:
        """Only the `best` share need be exact, but here all are."""
        sparse = as_sparse(shots, self.qubits)
        words = words_for(shots.count)
        energies, feasible = np.empty(64 * words), np.empty(words, np.uint64)
        found = kernels.score(*sparse, shots.count, *self._tables, energies, feasible)
        return Scores(energies[: shots.count], feasible, *found)

    def costs(self, shots: Shots) -> Floats:
        """sign · cost of each, feasible or not."""
        return self._cost.on_shots(shots)

    def distances(self, shots: Shots) -> Floats:
        """How far each shot is from feasible; 0 if it is.

        A row that asks for at least or at most one literal counts 1 if broken. Any other counts a
        quarter, plus its excess in units of its largest coefficient.
        """
        distances = np.zeros(64 * words_for(shots.count))
        kernels.check_rows(
            *as_sparse(shots, self.qubits), shots.count, *self._tables[3:], distances
        )
        return distances[: shots.count]


def _classify(rows: Rows, first_number: int) -> tuple[Ints, Ints, Ints, Floats]:
    """Lay the rows out for `check_rows`. Most count literals: x ≤ y is at most one of x, ¬y."""
    sizes, magnitudes = np.diff(rows.starts), np.abs(rows.coefficients)
    unit = np.append(magnitudes, 1.0)[rows.starts[:-1]]
    uniform = rows.sum(magnitudes != unit.repeat(sizes)) == 0
    negated = rows.sum(rows.coefficients < 0)
    least, most = np.ceil(rows.lower / unit + negated), np.floor(rows.upper / unit + negated)
    counting = uniform & (least <= 1) & ((most == 1) | (most >= sizes))
    kinds = kernels.AT_LEAST_ONE * (least == 1) + kernels.AT_MOST_ONE * (most == 1)
    places, numbers = np.zeros(len(sizes)), list[float]()
    for row in np.flatnonzero(~counting):
        places[row] = first_number + len(numbers)
        weights = rows.coefficients[rows.starts[row] : rows.starts[row + 1]]
        numbers += [rows.lower[row], rows.upper[row], np.abs(weights).max(initial=1e-300), *weights]
    # In order of their last variable, rows that share qubits find them still in the cache.
    owners, lasts = rows.owners, np.zeros(len(sizes), np.int32)
    np.maximum.at(lasts, owners, rows.variables)
    order, entries = np.argsort(lasts, kind="stable"), np.argsort(lasts[owners], kind="stable")
    kinds = np.where(counting, kinds, kernels.WEIGHTED)
    table = np.stack([kinds[order], sizes[order].cumsum(), places[order]], 1)
    literals = (2 * rows.variables + (rows.coefficients < 0))[entries]
    # "At most one of x and …" with two literals needs no look where x is 0.
    plain = np.full(len(sizes), -1, np.int32)
    np.maximum.at(plain, owners, np.where(rows.coefficients > 0, rows.variables, -1))
    needs = np.where((kinds == kernels.AT_MOST_ONE) & (sizes == 2), plain, -1)[order]
    return table.astype(np.int32), needs, literals.astype(np.int32), np.array(numbers, dtype=float)
