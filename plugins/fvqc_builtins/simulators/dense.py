"""A tuned statevector simulator."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from framework import (
    BranchingCircuit,
    Circuit,
    Floats,
    Sampler,
    Shots,
    Unsupported,
    memory_shortfall,
    option,
)
from fvqc_builtins.simulators.dense_program import TILE, Program, RealGate, compile_gates, make_real
from fvqc_builtins.simulators.noise import Noisy

# Below this many qubits, handing work to a thread takes longer than doing it.
_THREADED_FROM = TILE + 6


@dataclass
class Dense(Noisy):
    """A statevector of real numbers, worked through in tiles that fit the processor's cache."""

    threads: int | None = option(None, "Else OMP_NUM_THREADS, else every core.", minimum=1)

    def prepare(self, circuit: Circuit, *, shots: int | None, rng: np.random.Generator) -> Sampler:
        refuse_too_large(circuit, "dense", bytes_per_state=8, exact=shots is None)
        if any(rates := self.rates(shots)) and shots:
            from fvqc_builtins.simulators.dense_noise import Trajectories

            refuse_too_large(circuit, "dense", bytes_per_state=32, exact=False)
            noisy = Trajectories(circuit, rates)
            return Sampler("dense", lambda angles: noisy.sample(angles, shots, rng), noisy=True)
        gates, width = make_real(circuit)
        refuse_too_large(circuit, "dense", 8 * 2 ** (width - circuit.qubits), exact=shots is None)
        state = _State(gates, circuit, width, self.threads or _default_threads())
        if shots is None:
            return Sampler("dense", state.probabilities)
        return Sampler("dense", lambda angles: state.sample(angles, shots, rng))


def refuse_too_large(circuit: Circuit, name: str, bytes_per_state: int, *, exact: bool) -> None:
    """Raise Unsupported if a statevector will not fit, and say what would work."""
    # Exact mode also holds each state's bits, probability and energy.
    if shortfall := memory_shortfall((bytes_per_state + 64 * exact) << circuit.qubits):
        advice = "ansatz=feasible with simulator=branching, which has no such limit"
        if isinstance(circuit, BranchingCircuit):
            advice = "simulator=branching, which has no such limit"
        raise Unsupported(
            f"A statevector of {circuit.qubits:,} qubits on simulator={name} {shortfall}. Use "
            f"{advice}, or simulator=aer simulator.method=mps, or a smaller instance."
        )


def _default_threads() -> int:
    given = os.environ.get("OMP_NUM_THREADS", "")
    if given.isdigit() and int(given):
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _State:
    def __init__(
        self, gates: Sequence[RealGate], circuit: Circuit, width: int, threads: int
    ) -> None:
        from fvqc_builtins.simulators import dense_kernels

        self._kernels, self._circuit, self._width = dense_kernels, circuit, width
        self._program: Program = compile_gates(gates, width)
        self._threads = threads if width >= _THREADED_FROM else 1
        self._amplitudes: Floats | None = None

    def probabilities(self, angles: Floats) -> Shots:
        squares = self._run(angles).reshape(-1, 2**self._circuit.qubits) ** 2
        return Shots.from_probabilities(squares.sum(axis=0))

    def sample(self, angles: Floats, shots: int, rng: np.random.Generator) -> Shots:
        drawn = Shots.zeros(self._circuit.qubits, shots)
        self._kernels.measure(self._run(angles), rng.random(shots), drawn.bits)
        return drawn

    def _run(self, angles: Floats) -> Floats:
        angles = np.asarray(angles, dtype=float)
        if angles.shape != (self._circuit.parameters,):
            raise ValueError(f"The circuit has {self._circuit.parameters} parameters.")
        if self._amplitudes is None:
            self._amplitudes = self._kernels.aligned(1 << max(self._width, 5))
        state, (passes, gates, numbers) = self._amplitudes, self._program
        work = self._kernels.run_passes
        if self._threads == 1:
            work(state, passes, gates, numbers, angles, 0, len(passes), 0, 1)
            return state
        with ThreadPoolExecutor(self._threads) as pool:
            for at in range(len(passes)):
                shared = state, passes, gates, numbers, angles, at, at + 1
                parts = [
                    pool.submit(work, *shared, part, self._threads) for part in range(self._threads)
                ]
                for part in parts:
                    part.result()
        return state
