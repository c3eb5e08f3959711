"""Ancillas that return to 0, and so serve again."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypedDict

from framework import BranchingCircuit

# Qubits to clear again, each with the literals whose AND it holds.
Undo = list[tuple[int, list[int]]]


class Controls(TypedDict):
    when: list[int]
    unless: list[int]


def given(literals: Sequence[int]) -> Controls:
    """The controls of a gate that acts where all the literals are 1."""
    return {"when": [q for q in literals if q >= 0], "unless": [~q for q in literals if q < 0]}


class Scratch:
    """Lends qubits that are 0 on every path, adding one to the circuit only if none is spare."""

    def __init__(self, circuit: BranchingCircuit) -> None:
        self.circuit = circuit
        self._spare: list[int] = []

    def take(self) -> int:
        return self._spare.pop() if self._spare else self.circuit.ancilla()

    def give_back(self, qubit: int) -> None:
        """The qubit must be 0 on every path again."""
        self._spare.append(qubit)

    @contextmanager
    def undoing(self) -> Iterator[Undo]:
        """Clear and take back, on leaving, the qubits that `conjoin` set meanwhile."""
        undo: Undo = []
        yield undo
        for ancilla, literals in reversed(undo):
            self.circuit.flip(ancilla, **given(literals))
            self.give_back(ancilla)

    def conjoin(self, literals: list[int], undo: Undo) -> int:
        """A qubit that holds the AND of some literals."""
        ancilla = self.take()
        if any(~literal in literals for literal in literals):
            return ancilla  # It stays 0, and is not lent again.
        self.circuit.flip(ancilla, **given(literals))
        undo.append((ancilla, literals))
        return ancilla

    def narrow(self, literals: list[int], width: int, undo: Undo, most: int = 2) -> list[int]:
        """At most `width` literals with the same AND, from gates of at most `most` controls."""
        left = deque(literals)
        while len(left) > width:
            size = min(most, len(left) - width + 1)
            inputs = [left.popleft() for _ in range(size)]
            left.append(self.conjoin(inputs, undo))
        return list(left)
