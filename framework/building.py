"""An untrained circuit with its Hamiltonian, for use in other tools."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from framework.arrays import Floats
from framework.branching.circuit import BranchingCircuit
from framework.components.objective import Objective
from framework.components.options import nest
from framework.errors import InputError, Unsupported
from framework.host.setup import Setup, set_up
from framework.jobs.job import Stream, stream
from framework.jobs.settings import Scoring
from framework.model.conflict import naming_conflict
from framework.model.rewritten import written_of
from framework.shots.packed import Shots
from framework.training.preparing import make_sampler, sampler_on
from framework.training.rebuilding import plan_of
from framework.training.reference import Referee, Reference

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import SparsePauliOp

# The exact solver's time in `score`. More flags the optimum of harder models, after a longer wait.
_SECONDS_TO_PROVE = 10
# A look for infeasible shots draws this many, from a statevector of at most so many qubits.
_SHOTS_TO_LOOK, _QUBITS_TO_LOOK = 2048, 20


def build(problem: Any, *, ansatz: Any = "feasible", seed: int = 0) -> Variational:
    """Build a problem's circuit, and train nothing.

    Args:
        problem: As in `run`.
        ansatz: As in `run`.
        seed: Picks the random instance and angles that `run` gives its first result.

    Returns:
        The circuit, its starting angles, its Hamiltonian and its exact energy.

    Raises:
        InputError: If an option or the data is bad.
        Unsupported: If the ansatz cannot serve the problem, or trains in two stages.

    >>> built = build("product")
    >>> built.circuit().num_parameters == len(built.initial_angles)
    True
    """
    chosen = {"problem": problem, "ansatz": ansatz, "simulator": "auto", "optimizer": "cobyla"}
    return Variational(set_up(nest(chosen | {"seed": seed, "shots": None}), None))


class Variational:
    """What `build` returns. Qubit i holds variable i, and angles are in Qiskit's order.

    Attributes:
        model: The `Model`.
    """

    def __init__(self, setup: Setup) -> None:
        self._setup, self._instance = setup, setup.job.instance(0)
        self.model = self._instance.model
        with naming_conflict(lambda: written_of(self.model), _SECONDS_TO_PROVE):
            self._plan = plan_of(setup.ansatz, self._instance)
        if self._plan.then:
            config = setup.job.config
            start = (
                f" with ansatz.start={config['ansatz.start']}" if "ansatz.start" in config else ""
            )
            raise Unsupported(
                f"ansatz={config['ansatz']}{start} trains in two stages, as a warm start does, so "
                "it has no one circuit to hand over. Choose a start that needs no training, or "
                "train it with framework.run and take result.circuit()."
            )

    def circuit(self) -> QuantumCircuit:
        """A copy of the unmeasured circuit, with free parameters. Ancillas follow the variables."""
        return self._qiskit.copy()

    @property
    def initial_angles(self) -> Floats:
        """The even or guided probabilities, QAOA's schedule, or else a draw from the seed."""
        return self._start[self._free]

    def energy(self, angles: ArrayLike) -> float:
        """The exact mean of sign · cost, with any penalty, which is what `run` minimises.

        Args:
            angles: One for each of `circuit().parameters`.

        Raises:
            InputError: If the angles do not fit.
            Unsupported: If the circuit is too large for exact probabilities.
        """
        return self._objective(self._all_angles(angles))

    def gradient(self, angles: ArrayLike) -> tuple[float, Floats]:
        """The exact `energy` at `angles`, and its gradient, as SciPy takes them with `jac=True`.

        Raises:
            InputError: If the angles do not fit.
            Unsupported: If the circuit is too large for exact probabilities.
        """
        value, slopes = self._objective.gradient(self._all_angles(angles))
        return value, slopes[self._free]

    def hamiltonian(self) -> SparsePauliOp:
        """sign · cost, its constant and any penalty, with x = (1 − Z) / 2, on all the qubits.

        Its expectation is `energy`, unless the circuit gives infeasible shots that have no penalty.
        A warning then says so.

        Raises:
            InputError: If the operator does not fit in the memory.
        """
        from framework.model.ising import to_operator

        plan, energy = self._plan, self.model.objective * self.model.sign
        if plan.violation is not None:
            energy += plan.violation * plan.penalty
        elif plan.dead_ends or self._gives_infeasible_shots():
            logging.getLogger("framework").warning(
                "This circuit has dead ends: it can give infeasible shots. energy() scores those "
                "above every feasible one, but the Hamiltonian holds the cost alone. So its "
                "expectation is not that energy, and training on it may favour infeasible shots. "
                "Use a circuit with none, as ansatz=feasible, or with penalties, as ansatz=layered."
            )
        return to_operator(energy, plan.circuit.qubits)

    def score(self, counts: Mapping[Any, float]) -> list[dict[str, Any]]:
        """Score what any sampler measured.

        Args:
            counts: Qiskit's counts of all the circuit's qubits, as after `measure_all()`.

        Returns:
            For each solution a row as in `Result.sample`, with its `count`. The feasible ones come
            first, from the best. `optimal` is None if ten seconds prove no optimum.

        Raises:
            InputError: If a key is no bit string of the circuit's width.
        """
        from framework.training.outcome import list_solutions

        qubits = self._plan.circuit.qubits
        times = _by_state(counts, qubits)
        shots = Shots.from_qiskit(dict.fromkeys(map(hex, times), 1), qubits=qubits)
        rows, groups = list_solutions(self.model, shots, self._reference)
        for group, count in zip(groups, times.values(), strict=True):
            rows[group]["count"] = rows[group].get("count", 0) + count
        sign = self.model.sign
        return sorted(
            rows, key=lambda row: (not row["feasible"], sign * row["cost"], -row["count"])
        )

    def __repr__(self) -> str:
        circuit = self._plan.circuit
        return f"<Circuit of {circuit.qubits:,} qubits, built by {self._plan.construction}>"

    @cached_property
    def _qiskit(self) -> QuantumCircuit:
        from framework.circuits.qiskit_bridge import with_names

        return with_names(self._plan.circuit.to_qiskit(), self.model.variables)

    @cached_property
    def _free(self) -> list[int]:
        """The angles that Qiskit's circuit has. One that turns no gate is not among them."""
        free, count = self._qiskit.parameters, self._plan.circuit.parameters
        return list(range(count)) if len(free) == count else [one.index for one in free]

    @cached_property
    def _start(self) -> Floats:
        return self._plan.circuit.untrained_angles(self._stream(Stream.ANGLES))

    @cached_property
    def _objective(self) -> Objective:
        try:
            sampler = make_sampler(self._setup, self._instance, self._plan, self._stream())
        except Unsupported as error:
            raise Unsupported(
                f"This circuit is too large for an exact energy, so sample circuit() and score() "
                f"the counts. {error}"
            ) from error
        return Objective(self.model, self._plan, sampler, evaluations=2**62)

    @cached_property
    def _reference(self) -> Reference:
        referee = Referee(self._instance, Scoring(time_limit=_SECONDS_TO_PROVE))
        try:
            referee.wait()
        finally:
            referee.stop()
        assert referee.reference
        return referee.reference

    def _stream(self, purpose: Stream = Stream.SHOTS) -> np.random.Generator:
        return stream(self._setup.settings.seed, 0, purpose)

    def _all_angles(self, angles: ArrayLike) -> Floats:
        try:
            given = np.array(angles, dtype=float)
        except (TypeError, ValueError):
            given = np.array(np.nan)
        if given.shape != (len(self._free),) or not np.isfinite(given).all():
            raise InputError(f"Give {len(self._free):,} finite angles, in a flat list or array.")
        whole = self._start.copy()
        whole[self._free] = given
        return whole

    def _gives_infeasible_shots(self) -> bool:
        """A plugin's plan need not say so."""
        circuit = self._plan.circuit
        if circuit.qubits > _QUBITS_TO_LOOK and not isinstance(circuit, BranchingCircuit):
            return False
        sampler = sampler_on(self._setup.simulator, circuit, _SHOTS_TO_LOOK, self._stream())
        objective = Objective(self.model, self._plan, sampler, evaluations=0)
        return bool(objective.distances(sampler.sample(self._start)).any())


def _by_state(counts: Any, qubits: int) -> dict[int, float]:
    """The counts above 0 by the number that their bits spell, in rising order."""
    if not isinstance(counts, Mapping):
        raise InputError(f"counts is a {type(counts).__name__}. Give what get_counts() returns.")
    times: dict[int, float] = {}
    for key, count in counts.items():
        if not isinstance(count, int | float | np.number) or not count >= 0:
            raise InputError(f"The count of {key} is {count!r}. Give a number from 0.")
        if count:
            state = _state(key, qubits)
            times[state] = times.get(state, 0) + count
    if not times:
        raise InputError("counts holds no shot.")
    return dict(sorted(times.items()))


def _state(key: Any, qubits: int) -> int:
    text = hex(key) if isinstance(key, int | np.integer) else str(key).replace(" ", "")
    try:
        state = int(text, 16 if text.startswith("0x") else 2)
    except ValueError:
        state = -1
    if not 0 <= state < 2**qubits or not (text.startswith("0x") or len(text) == qubits):
        raise InputError(
            f"The key {key!r} of counts is no string of {qubits:,} bits. Measure all the circuit's "
            "qubits, ancillas included, and no others, as measure_all() does."
        )
    return state
