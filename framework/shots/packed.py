"""Measurement outcomes, bit-sliced: one row of 64-bit words a qubit, one bit a shot."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from framework.arrays import Floats, Words

# Kernels treat this many words, 2,048 shots, as one vector.
BLOCK = 32


def words_for(count: int) -> int:
    """The length of a row that holds `count` shots: whole blocks."""
    return BLOCK * max(1, -(-count // (64 * BLOCK)))


def pack(flags: ArrayLike) -> Words:
    """Pack the last axis, one flag a shot, into rows of words."""
    flags = np.asarray(flags, dtype=bool)
    octets = np.zeros((*flags.shape[:-1], 8 * words_for(flags.shape[-1])), dtype=np.uint8)
    packed = np.packbits(flags, axis=-1, bitorder="little")
    octets[..., : packed.shape[-1]] = packed
    return octets.view(np.uint64)


def unpack(words: Words, count: int) -> NDArray[np.bool_]:
    """Undo `pack`."""
    return np.unpackbits(words.view(np.uint8), axis=-1, count=count, bitorder="little").view(bool)


class Shots:
    """Measured bit strings, or in exact mode every possible one with its probability.

    Attributes:
        bits: Shot s of qubit q is bit s % 64 of `bits[q, s // 64]`. Rows are whole blocks of 32
            words, padded with zeros. Once handed over, the array must not change.
        count: The number of shots.
        weights: The probability of each, or None if they were sampled.

    >>> Shots.from_qiskit({"001": 2}, qubits=3).to_array().astype(int).tolist()
    [[1, 0, 0], [1, 0, 0]]
    """

    __slots__ = ("_bits", "count", "weights")

    def __init__(self, bits: Words, count: int, weights: Floats | None = None) -> None:
        self._bits, self.count, self.weights = bits, count, weights

    @property
    def bits(self) -> Words:
        return self._bits

    @classmethod
    def zeros(cls, qubits: int, count: int) -> Shots:
        """`count` all-zero shots, for a simulator to fill in."""
        return cls(np.zeros((qubits, words_for(count)), np.uint64), count)

    @classmethod
    def from_array(cls, array: ArrayLike, weights: ArrayLike | None = None) -> Shots:
        """From one row a shot and one column a qubit."""
        flags = np.asarray(array, dtype=bool)
        weights = None if weights is None else np.array(weights, dtype=float)
        return cls(pack(flags.T), len(flags), weights)

    @classmethod
    def from_probabilities(cls, probabilities: ArrayLike) -> Shots:
        """From all 2ⁿ probabilities, qubit q being bit q of the index, as in `Statevector`."""
        probabilities = np.asarray(probabilities, dtype=float)
        # Amplitudes that cancel leave rounding errors near 1e-16, whose squares are no outcomes.
        states = np.flatnonzero(probabilities > 1e-28)
        qubits = len(probabilities).bit_length() - 1
        bits = np.stack([pack(states >> qubit & 1) for qubit in range(qubits)])
        return cls(bits, len(states), probabilities[states])

    @classmethod
    def from_qiskit(cls, counts: Mapping[str, int], *, qubits: int) -> Shots:
        """From Qiskit's counts, keyed in binary or "0x" hexadecimal with bit 0 on the right.

        This is the one place where Qiskit's bit order is converted.
        """
        size = -(-qubits // 8)
        found = sorted(
            (int(key.replace(" ", ""), 16 if key.startswith("0x") else 2), times)
            for key, times in counts.items()
        )
        joined = b"".join(state.to_bytes(size, "little") * times for state, times in found)
        octets = np.frombuffer(joined, np.uint8).reshape(-1, size)
        return cls.from_array(np.unpackbits(octets, axis=1, count=qubits, bitorder="little"))

    def to_array(self) -> NDArray[np.bool_]:
        """One row a shot and one column a qubit. This takes eight times the memory."""
        return unpack(self.bits, self.count).T

    def shot(self, index: int) -> NDArray[np.bool_]:
        """The bit string of one shot."""
        return (self._word(index // 64) >> np.uint64(index % 64) & np.uint64(1)).astype(bool)

    def share(self, flags: NDArray[Any]) -> float:
        """The probability of the shots that are flagged."""
        if self.weights is None:
            return int(np.count_nonzero(flags)) / self.count
        return min(float(self.weights[flags].sum() / self.weights.sum()), 1.0)

    def _word(self, index: int) -> Words:
        return self._bits[:, index]
