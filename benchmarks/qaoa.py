"""Time six layers of QAOA on one thread, beside Aer, qsim and PennyLane's Lightning.

python benchmarks/qaoa.py evaluation gradient   on 20 qubits or 2²⁰ amplitudes
python benchmarks/qaoa.py memory                train facility 5×8, of 12.5 million amplitudes

Each peer gets the cost as Z and ZZ rotations and the mixer as its own native gates, runs in the
fastest of several settings of gate fusion, and is checked to give our energy. Shots come from
single precision on all sides, and gradients from double.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import harness
import numpy as np
from harness import SHOTS, Case, duration, median_seconds, rounded

from framework import Floats, Objective, run

LAYERS, QUBITS = 6, 20
MAXCUT = {"name": "maxcut", "nodes": QUBITS}
Evaluate = Callable[[Floats], Any]


def case(problem: Any, mixer: str) -> Case:
    return harness.make_case(problem, {"name": "qaoa", "mixer": mixer, "layers": LAYERS})


def exact(one: Case) -> Objective:
    rng = np.random.default_rng(0)
    sampler = harness.component("simulator", "auto").prepare(one.plan.circuit, shots=None, rng=rng)
    return Objective(one.model, one.plan, sampler, evaluations=10**9)


def ising(one: Case) -> tuple[Floats, list[tuple[int, int, float]]]:
    """The phase as Σ h Z + Σ J Z Z, but for a constant."""
    phase: Any = one.plan.circuit.phase  # type: ignore[attr-defined]
    fields, couplings = np.zeros(QUBITS), []
    for (i, j), value in zip(phase.pairs.tolist(), phase.coefficients / 4, strict=True):
        np.subtract.at(fields, [i, j], value)
        couplings += [(i, j, value)] * (i != j)
    return np.where(abs(fields) > 1e-14, fields, 0), couplings


def native_gates(one: Case, angles: Floats) -> Iterator[tuple[str, tuple[int, ...], float]]:
    """The layers, as exp(−iθP/2) for P = X, Z and ZZ, and as Qiskit's XX + YY gate."""
    (fields, couplings), rings = ising(one), getattr(one.plan.circuit, "_rings", ())
    for gamma, beta in zip(angles[::2], angles[1::2], strict=True):
        yield from (("z", (q,), 2 * gamma * h) for q, h in enumerate(fields) if h)
        yield from (("zz", (i, j), 2 * gamma * value) for i, j, value in couplings)
        for ring, _ in rings:
            for at in [*range(0, len(ring) - 1, 2), *range(1, len(ring) - 1, 2), len(ring) - 1]:
                yield "xy", (ring[at], ring[(at + 1) % len(ring)]), -beta
        free = set(range(QUBITS)).difference(*(ring for ring, _ in rings))
        yield from (("x", (q,), -beta) for q in sorted(free))


def energy_table(one: Case) -> Floats:
    from peers import energies_of

    return energies_of(one)(np.arange(2**QUBITS))


def aer(one: Case) -> Iterator[Evaluate]:
    """The starting state is set at no cost in gates, which favours Aer on a Dicke state."""
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator

    table, start = energy_table(one), np.zeros(2**QUBITS)
    states = exact(one).evaluate(np.zeros(2 * LAYERS)).shots
    start[states.to_array() @ 2 ** np.arange(QUBITS)] = states.count**-0.5

    def evaluate(backend: Any, angles: Floats) -> float:
        circuit = QuantumCircuit(QUBITS)
        circuit.set_statevector(start)
        for name, qubits, angle in native_gates(one, angles):
            if name == "xy":
                cos, sin = np.cos(angle / 2), -1j * np.sin(angle / 2)
                matrix = [[1, 0, 0, 0], [0, cos, sin, 0], [0, sin, cos, 0], [0, 0, 0, 1]]
                circuit.unitary(matrix, qubits)
            else:
                getattr(circuit, f"r{name}")(angle, *qubits)
        circuit.measure_all()
        counts = backend.run(circuit, shots=SHOTS).result().data()["counts"]
        return table[[int(key, 16) for key in counts]] @ [*counts.values()] / SHOTS

    for width in (0, 2, 3, 4):
        fusion = {"fusion_enable": width > 0, "fusion_max_qubit": max(width, 1)}
        how = {"method": "statevector", "precision": "single", "max_parallel_threads": 1}
        yield partial(evaluate, AerSimulator(**how, **fusion))


def qsim(one: Case) -> Iterator[Evaluate]:
    import cirq
    import qsimcirq

    table, wires = energy_table(one), cirq.LineQubit.range(QUBITS)
    gates = {"x": cirq.rx, "z": cirq.rz, "zz": lambda angle: cirq.ZZ ** (angle / np.pi)}

    def evaluate(simulator: Any, angles: Floats) -> float:
        steps = (gates[n](a)(*(wires[q] for q in qs)) for n, qs, a in native_gates(one, angles))
        circuit = cirq.Circuit(cirq.H.on_each(wires), steps, cirq.measure(*wires, key="all"))
        bits = simulator.run(circuit, repetitions=SHOTS).measurements["all"]
        return table[bits @ 2 ** np.arange(QUBITS)].mean()

    for width in (2, 3, 4, 5):
        options = qsimcirq.QSimOptions(max_fused_gate_size=width, cpu_threads=1)
        yield partial(evaluate, qsimcirq.QSimSimulator(options))


def lightning(one: Case) -> Evaluate:
    """The value and its adjoint gradient, from one call."""
    import pennylane as qml

    cost, gates = (
        one.model.objective * one.model.sign,
        {"x": qml.RX, "z": qml.RZ, "zz": qml.IsingZZ},
    )
    scale = cost.coefficients[0] / one.plan.circuit.phase.coefficients[0]  # type: ignore[attr-defined]
    fields, couplings = ising(one)
    terms = [(h, qml.Z(q)) for q, h in enumerate(fields) if h]
    terms += [(value, qml.Z(i) @ qml.Z(j)) for i, j, value in couplings]
    hamiltonian = qml.Hamiltonian([scale * factor for factor, _ in terms], [op for _, op in terms])

    @qml.qnode(qml.device("lightning.qubit", wires=QUBITS), diff_method="adjoint")
    def energy(angles: Floats) -> Any:
        for qubit in range(QUBITS):
            qml.Hadamard(qubit)
        for name, qubits, angle in native_gates(one, angles):
            gates[name](angle, wires=qubits)
        return qml.expval(hamiltonian)

    return lambda angles: qml.grad(energy)(qml.numpy.array(angles))


def compare(name: str, ours: Evaluate, peer: str, theirs: Evaluate, angles: Floats) -> list[str]:
    # Other angles each time, so that no state is kept from the call before.
    calls = [lambda f=f: f(angles + 1e-9 * time.perf_counter() % 1e-6) for f in (ours, theirs)]
    first, second = median_seconds(calls)
    return [name, duration(first), peer, duration(second), f"{rounded(second / first)}×"]


def evaluation(angles: Floats) -> Iterator[list[str]]:
    from peers import fastest

    portfolio = {"name": "portfolio", "assets": QUBITS, "budget": QUBITS // 2}
    cases = {
        "X, max-cut": (case(MAXCUT, "x"), {"Aer": aer, "qsim": qsim}),
        "branch, max-cut": (case(MAXCUT, "branch"), {"Aer": aer, "qsim": qsim}),
        "XY, 10 of 20 assets": (case(portfolio, "xy"), {"Aer": aer}),
        "XY, assignment 5×4": (
            case({"name": "assignment", "workers": 5, "jobs": 4}, "xy"),
            {"Aer": aer},
        ),
    }
    for name, (one, peers) in cases.items():
        shots, energies, expected = exact(one).evaluate(angles)
        error = np.sqrt(np.average((energies - expected) ** 2, weights=shots.weights) / SHOTS)
        for peer, variants in peers.items():
            theirs = fastest(list(variants(one)), angles)
            assert abs(theirs(angles) - expected) < 5 * error, f"{peer} gives another energy"
            yield compare(name, one.objective(), peer, theirs, angles)


def gradient(angles: Floats) -> Iterator[list[str]]:
    one = case(MAXCUT, "x")
    ours, theirs = exact(one).gradient, lightning(one)
    assert np.allclose(ours(angles)[1], theirs(angles), atol=1e-8), "Lightning's gradient differs"
    yield compare("X, max-cut: value and gradient", ours, "Lightning", theirs, angles)


def memory(angles: Floats) -> Iterator[list[str]]:
    ansatz = {"name": "qaoa", "mixer": "branch", "layers": LAYERS}
    how: Any = {"optimizer": "lbfgs", "shots": None, "evaluations": 100, "progress": False}
    [result] = run(harness.facility(5, 8), ansatz=ansatz, **how)
    about = f"{harness.peak_memory()}; optimal {harness.percent(result.optimal_probability)}"
    yield [
        f"branch, facility 5×8: {result.evaluations} evaluations",
        duration(result.seconds),
        about,
    ]


if __name__ == "__main__":
    harness.use_one_thread()
    parts = {one.__name__: one for one in (evaluation, gradient, memory)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="+", choices=parts, help="the measurements")
    point = np.random.default_rng(0).uniform(0.2, 0.8, 2 * LAYERS)
    rows = (row for name in parser.parse_args().names for row in parts[name](point))
    harness.print_table(("mixer and problem", "time", "peer", "peer's time", "ratio"), rows)
