"""The one description of a feasible ansatz, from which its circuit and its simulation derive."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from framework.arrays import Floats
from framework.branching.description import BRANCH, FLIP, SWAP, Angle, Block, Draft, Step
from framework.branching.lean import defer_switches, lean_gates
from framework.branching.paths import Paths, enumerate_paths
from framework.branching.synthesis import plain_gates, reuse_wires, xy_gates
from framework.circuits.base import Circuit, GateCircuit, short_hash
from framework.circuits.gates import Gate
from framework.errors import Unsupported

if TYPE_CHECKING:
    from framework.branching.noisy import NoisyWalker
    from framework.branching.walker import Walker

Qubits = Sequence[int]


class BranchingCircuit(Circuit):
    """A circuit of branches and reversible classical gates, in which no two paths meet.

    A branch is a Y rotation, possibly controlled, of a qubit that is 0 whenever the controls hold.
    Nothing interferes, so a shot is drawn exactly by tossing a coin at each branch. Every gate acts
    `when` some qubits are 1 and `unless` any of some others is.

    >>> circuit = BranchingCircuit(variables=3)
    >>> circuit.w_state([0, 1, 2])
    >>> circuit.paths().shots.to_array().astype(int).tolist()
    [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    """

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self._draft = Draft(variables)
        self._lean = False
        self._wires: int | None = None
        self._described = self._draft  # Lean synthesis rewrites the draft.

    def ancilla(self) -> int:
        """Add a qubit at 0, after the variables."""
        return self._draft.ancilla()

    def angle(self, *, even: float = 0.5, start: float | None = None, scale: float = -2) -> int:
        """Add a parameter θ, for branches taken with probability sin²(scale · θ / 2).

        Args:
            even: The probability that makes all options of the choice equally likely.
            start: The probability to train from. Without it, θ starts at random.
            scale: -2 in a step of the paper's W state, 1 in a plain Ry(θ).
        """
        self._draft.angles.append(Angle(scale, even, math.nan if start is None else start))
        return len(self._draft.angles) - 1

    def flip(self, target: int, *, when: Qubits = (), unless: Qubits = ()) -> None:
        """Apply X."""
        self._draft.add(Step(FLIP, target, -1, when, unless))

    def swap(self, first: int, second: int, *, when: Qubits = (), unless: Qubits = ()) -> None:
        """Swap two qubits."""
        self._draft.add(Step(SWAP, first, second, when, unless))

    def branch(
        self, target: int, *, when: Qubits = (), unless: Qubits = (), angle: int | None = None
    ) -> None:
        """Rotate `target`, which must be 0 wherever the controls hold, by a new or shared angle."""
        if angle is None:
            angle = self.angle(scale=-2 if len(when) + len(unless) else 1)
        if not 0 <= angle < self.parameters:
            raise ValueError(f"Angle {angle} does not exist. Make one with angle().")
        self._draft.add(Step(BRANCH, target, angle, when, unless))

    def w_state(self, qubits: Iterable[int]) -> None:
        """Prepare the paper's parameterised W state on qubits at 0: exactly one becomes 1."""
        self.choose(qubits, 1)

    def choose(self, qubits: Iterable[int], count: int) -> None:
        """Set any `count` of some qubits at 0, with count · (size − count) angles and no ancilla.

        The ones start as a run at the left. At each position, its leftmost 1 stays, or jumps to the
        run's right end. With `count` = 1 this is the W state.
        """
        qubits, first, first_angle = list(qubits), len(self), self.parameters
        size = len(qubits)
        if not 0 <= count <= size:
            raise ValueError(f"Cannot choose {count} of {size} qubits.")
        for qubit in qubits[:count]:
            self.flip(qubit)
        for at, here in enumerate(qubits):
            for run in range(max(1, count - at), min(count, size - 1 - at) + 1):
                end = qubits[at + run]
                if run < count:
                    self.flip(here, when=[end])  # Longer runs now fail the control.
                angle = self.angle(even=1 - run / (size - at))
                self.branch(end, when=sorted({here, qubits[at + run - 1]}), angle=angle)
                self.flip(here, when=[end])
        self._draft.blocks.append(Block("choose", first, len(self), qubits, (), count, first_angle))

    def switch_on(self, targets: Qubits, *, when: Qubits, at_most: int = 1) -> None:
        """Set targets[i] to 1 where when[i] is 1, by the paper's swap with an ancilla at 1.

        No more than `at_most` of `when` may be 1. Each of them needs an ancilla of its own, since a
        second swap with the same one could switch a target off.
        """
        first = len(self)
        spares = [self.ancilla() for _ in range(at_most)]
        for spare in spares:
            self.flip(spare)
        for target, control in zip(targets, when, strict=True):
            self.swap(target, spares[0], when=[control])
            for used, unused in pairwise(spares):
                self.swap(used, unused, when=[control])
        self._draft.blocks.append(Block("switch_on", first, len(self), targets, when, at_most))

    def synthesize(
        self, *, lean: bool = False, reuse_ancilla: bool = False, xy: bool = False
    ) -> Circuit:
        """Choose how the finished description becomes gates.

        Args:
            lean: The same distribution over the variables from fewer CNOTs.
            reuse_ancilla: Measure and reset each ancilla after its last gate, and use it again.
            xy: XY mixers in place of every `choose` and `w_state`. These interfere, so the result
                is no branching circuit, and the other two choices do not apply.
        """
        if xy:
            if not any(block.name == "choose" for block in self._draft.blocks):
                raise Unsupported(
                    "This circuit never chooses d of n qubits, so XY mixers have nothing to "
                    "replace. Use ansatz.cardinality=branching."
                )
            return GateCircuit(self.measured, xy_gates(self._draft.finish()))
        circuit: BranchingCircuit = copy.copy(self)
        circuit._lean, circuit._wires = lean, None
        if lean:
            circuit._draft = defer_switches(self._draft.finish())
        if reuse_ancilla:
            gates = reuse_wires(circuit.gates(), self.variables)
            widest = max((wire for gate in gates for wire in gate.targets), default=0)
            circuit._wires = max(self.variables, widest + 1)
        return circuit

    @property
    def qubits(self) -> int:  # type: ignore[override]
        return self._wires or self._draft.width

    @property
    def parameters(self) -> int:  # type: ignore[override]
        return len(self._draft.angles)

    @property
    def measured(self) -> int:
        return self._draft.width

    @property
    def periods(self) -> Floats:
        return 2 * math.pi / np.abs(self._draft.finish().scales)

    def gates(self) -> Iterator[Gate]:
        gates = (lean_gates if self._lean else plain_gates)(self._draft.finish())
        return reuse_wires(gates, self.variables) if self.qubits < self.measured else gates

    def fingerprint(self) -> str:
        described = self._draft.finish()
        sizes = repr((self.qubits, self.measured, len(self), self.parameters, self._lean)).encode()
        arrays = described.steps, described.literals, described.scales
        return short_hash(sizes, *(array.tobytes() for array in arrays))

    def syntheses(self) -> Iterator[Circuit]:
        """Its branching forms. The same angles give each the same distribution."""
        described: BranchingCircuit = copy.copy(self)
        described._draft = self._described
        for lean, reuse_ancilla in product((False, True), repeat=2):
            yield described.synthesize(lean=lean, reuse_ancilla=reuse_ancilla)

    def angles_for(self, probabilities: ArrayLike) -> Floats:
        """The angles at which the branches are taken with these probabilities."""
        return 2 * np.arcsin(np.sqrt(probabilities)) / np.abs(self._draft.finish().scales)

    def even_probabilities(self) -> Floats:
        """For each angle, the probability that makes its choice's options equally likely."""
        return self._draft.finish().even.copy()

    def start_probabilities(self) -> Floats:
        """For each angle, the probability to train from: the one given, or else the even one."""
        described = self._draft.finish()
        return np.where(np.isnan(described.start), described.even, described.start)

    def initial_angles(self, rng: np.random.Generator) -> Floats:
        given = self.angles_for(self._draft.finish().start)
        return np.where(np.isnan(given), super().initial_angles(rng), given)

    def paths(self) -> Paths:
        """Enumerate every path. Raises Unsupported if there are too many."""
        return enumerate_paths(self._draft.finish())

    def walker(self) -> Walker:
        """Compile the circuit for walking it forwards and backwards, bit-sliced."""
        from framework.branching.walker import Walker

        return Walker(self._draft.finish())

    def noisy_walker(self, cnot: float, one_qubit: float = 0, readout: float = 0) -> NoisyWalker:
        """Compile it for sampling with depolarising gates and read-out errors at these rates."""
        from framework.branching.noisy import NoisyWalker

        return NoisyWalker(
            self._draft.finish(),
            (cnot, one_qubit, readout),
            lean=self._lean,
            reused=self.qubits < self.measured,
        )

    def __len__(self) -> int:
        """The number of gates in the description."""
        return len(self._draft)

    def __bool__(self) -> bool:
        return True
