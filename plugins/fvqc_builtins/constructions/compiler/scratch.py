"""Ancillas that return to 0, and so serve again."""

from collections.abc import Sequence
from typing import TypedDict

from framework import BranchingCircuit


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
