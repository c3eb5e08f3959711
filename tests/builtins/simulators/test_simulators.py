import numpy as np
import oracles
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import efficient_su2

from framework import Gate, GateCircuit, QiskitCircuit, Unsupported

CASES = [
    *((simulator, "feasible", {}) for simulator in ("branching", "dense", "aer")),
    *((simulator, "layered", {"layers": 2}) for simulator in ("dense", "aer")),
    *((simulator, "qaoa", {}) for simulator in ("subspace", "dense", "aer")),
    ("subspace", "qaoa", {"layers": 3, "synthesis": "lean"}),
    ("dense", "qaoa", {"mixer": "x"}),
]


@pytest.mark.parametrize(("simulator", "ansatz", "options"), CASES, ids=str)
@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("facility", {"customers": 2}),
        ("assignment", {"jobs": 2}),
        ("shift", {}),
        ("tsp", {"cities": 3}),
    ],
    ids=str,
)
def test_simulators_agree_with_statevector(simulator, ansatz, options, name, sizes):
    circuit = oracles.plan(oracles.instance(name, **sizes), ansatz, **options).circuit
    angles, size = np.random.default_rng(2).uniform(0, 7, circuit.parameters), circuit.qubits
    expected = oracles.statevector(circuit.to_qiskit(angles), size)
    exact = oracles.sampler(circuit, simulator, None).sample(angles)
    assert oracles.distance(oracles.distribution(exact, size), expected) < 1e-12
    sampler = oracles.sampler(circuit, simulator, 20_000)
    first, second = sampler.sample(angles), sampler.sample(angles)
    assert oracles.fits(first, expected)
    assert not np.array_equal(first.bits, second.bits)
    assert np.array_equal(
        first.bits, oracles.sampler(circuit, simulator, 20_000).sample(angles).bits
    )


def test_the_statistical_test_rejects_a_reversed_bit_order():
    circuit = oracles.plan(oracles.instance("facility", customers=1), "layered").circuit
    angles = oracles.angles(circuit)
    backwards = oracles.statevector(circuit.to_qiskit(angles).reverse_bits(), circuit.qubits)
    assert not oracles.fits(oracles.sampler(circuit, "dense", 20_000).sample(angles), backwards)


def random_gates(rng, qubits, names):
    gates = [Gate("ry", (qubit,), offset=rng.normal()) for qubit in range(qubits)]
    for _ in range(40):
        name, wires = rng.choice(names), tuple(rng.permutation(qubits).tolist())
        targets = 2 if name == "swap" else 1
        controls = wires[targets : targets + rng.integers(3)]
        angle = (int(rng.integers(3)), *rng.normal(size=2)) if name in ("ry", "p") else ()
        gates.append(Gate(name, wires[:targets], controls, *angle))
    return GateCircuit(qubits, gates)


@pytest.mark.parametrize("qubits", [2, 3, 5, 9, 12, 13, 15, 18])
@pytest.mark.parametrize("phases", [[], ["p"]], ids=["real", "complex"])
def test_dense_runs_any_gates_across_tiles_and_threads(qubits, phases):
    from qiskit.quantum_info import Statevector

    circuit = random_gates(
        np.random.default_rng(qubits), qubits, ["x", "z", "h", "ry", "swap", *phases]
    )
    angles = oracles.angles(circuit)
    one, three = (oracles.sampler(circuit, "dense", None, threads=n).sample(angles) for n in (1, 3))
    found = np.zeros(2**qubits)
    found[one.to_array() @ (1 << np.arange(qubits))] = one.weights
    assert np.abs(found - Statevector(circuit.to_qiskit(angles)).probabilities()).max() < 1e-12
    assert np.array_equal(one.weights, three.weights)


def test_a_qiskit_circuit_runs_on_dense_unless_its_angles_are_not_linear():
    circuit = QiskitCircuit(efficient_su2(4, reps=2))
    angles, sampler = oracles.angles(circuit), oracles.sampler(circuit, "auto", None)
    found = oracles.distribution(sampler.sample(angles), 4)
    assert sampler.name == "dense"
    assert oracles.distance(found, oracles.statevector(circuit.to_qiskit(angles), 4)) < 1e-12
    squared, theta = QuantumCircuit(1), Parameter("t")
    squared.ry(theta * theta, 0)
    assert oracles.sampler(QiskitCircuit(squared), "auto", 10).name == "aer"


@pytest.mark.parametrize(
    ("ansatz", "customers", "expected"),
    [
        ("feasible", 30, "branching"),
        ("layered", 3, "dense"),
        ("layered", 30, "aer"),
        ("qaoa", 3, "subspace"),
    ],
)
def test_auto_picks_a_simulator_that_can_run(ansatz, customers, expected):
    circuit = oracles.plan(oracles.instance("facility", customers=customers), ansatz).circuit
    sampler = oracles.sampler(circuit, "auto", 10)
    assert sampler.name == expected
    assert sampler.sample(oracles.angles(circuit)).to_array().shape == (10, circuit.qubits)


@pytest.mark.parametrize("simulator", ["dense", "aer", "sampler"])
@pytest.mark.parametrize(("customers", "need"), [(10, "TiB"), (500, r"2\^\d+ bytes")])
def test_a_statevector_that_will_not_fit_is_refused(simulator, customers, need):
    circuit = oracles.plan(oracles.instance("facility", customers=customers), "feasible").circuit
    with pytest.raises(Unsupported, match=f"needs .*{need} of memory.*simulator=branching"):
        oracles.sampler(circuit, simulator, 10)


@pytest.mark.parametrize(
    ("ansatz", "options", "simulator"),
    [
        ("layered", {}, "branching"),
        ("feasible", {}, "subspace"),
        ("feasible", {"reuse_ancilla": True}, "dense"),
    ],
)
def test_a_simulator_refuses_what_it_cannot_run(ansatz, options, simulator):
    circuit = oracles.plan(oracles.instance("facility"), ansatz, **options).circuit
    with pytest.raises(Unsupported, match="simulator=auto"):
        oracles.sampler(circuit, simulator, 10)


def test_qaoa_without_its_ancillas_has_the_distribution_of_the_papers_circuit(monkeypatch):
    monkeypatch.setattr("fvqc_builtins.simulators.subspace._WITH_ANCILLAS", 0)
    problem = oracles.instance("facility")
    circuit = oracles.plan(problem, "qaoa").circuit
    angles = oracles.angles(circuit)
    shots = oracles.sampler(circuit, "subspace", None).sample(angles)
    assert shots.count == problem.count_solutions()
    expected = oracles.statevector(circuit.to_qiskit(angles), 12)
    assert oracles.distance(oracles.distribution(shots, 12), expected) < 1e-10
