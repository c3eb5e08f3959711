"""Shots as kernels take them. In a large circuit, most qubits are 0 in every shot."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from framework.arrays import Ints, Words
from framework.shots.kernels import empty_rows, gather
from framework.shots.packed import BLOCK, Shots, words_for


class Sparse(NamedTuple):
    """Only the rows that hold a 1.

    Attributes:
        rows: One vector a row. Row 0 is all zero, and rows that no slot names may hold anything.
        slots: For each block and qubit, its row. If that is 0 or negative, the qubit is all zero.
    """

    rows: Words
    slots: Ints

    @classmethod
    def empty(cls, qubits: int, words: int) -> Sparse:
        """All zeros, with room for every row. The memory of unused rows is never touched."""
        slots = np.zeros((words // BLOCK, qubits), np.int32)
        return cls(empty_rows(slots.size), slots)


class SparseShots(Shots):
    """Shots that stay sparse until `bits` is read. From then on, those bits are what counts."""

    __slots__ = ("sparse",)

    def __init__(self, sparse: Sparse, count: int) -> None:
        super().__init__(sparse.rows, count)
        self.sparse: Sparse | None = sparse

    @property
    def bits(self) -> Words:
        if self.sparse:
            (rows, slots), self.sparse = self.sparse, None
            self._bits = rows.take(slots.T.clip(0), axis=0).reshape(slots.shape[1], -1)
        return self._bits

    def _word(self, index: int) -> Words:
        if not self.sparse:
            return super()._word(index)
        block, word = divmod(index, BLOCK)
        return self.sparse.rows[self.sparse.slots[block].clip(0), word]


def as_sparse(shots: Shots, qubits: int = 0) -> Sparse:
    """The shots for a kernel that reads their first `qubits` qubits."""
    if not (isinstance(shots, SparseShots) and (sparse := shots.sparse)):
        if shots.bits.shape[1] != words_for(shots.count) or shots.count < 1:
            raise ValueError(f"{shots.count} shots need rows of {words_for(shots.count)} words.")
        sparse = Sparse.empty(*shots.bits.shape)
        gather(np.ascontiguousarray(shots.bits), *sparse)
    if sparse.slots.shape[1] < qubits:
        raise ValueError(f"The shots have {sparse.slots.shape[1]} qubits; {qubits} are needed.")
    return sparse
