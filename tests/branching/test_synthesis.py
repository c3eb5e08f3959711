import numpy as np
import oracles
import pytest
from qiskit.quantum_info import Operator

from framework import Gate, GateCircuit

SMALL = [
    *(("facility", {"facilities": n, "customers": m}) for n in (1, 2, 3) for m in (1, 2, 3)),
    ("facility", {"facilities": 2, "customers": 4}),
    ("facility", {"facilities": 3, "customers": 2, "served_by": 2}),
    *(("assignment", {"workers": n, "jobs": m}) for n in (1, 2, 3, 4) for m in range(1, n + 1)),
    *(
        ("shift", {"workers": n, "shifts": m})
        for n in (1, 2, 3, 4)
        for m in range(1, min(n, 3) + 1)
    ),
    ("tsp", {"cities": 3}),
    ("product", {"factors": 4}),
]


def counted_by_qiskit(circuit):
    flat = circuit.to_cnots()
    return flat.count_ops().get("cx", 0), flat.depth(lambda step: step.name == "cx")


@pytest.mark.parametrize(("name", "sizes"), SMALL, ids=str)
@pytest.mark.parametrize("ansatz", ["feasible", "auto"])
def test_lean_has_the_papers_distribution_and_counts_are_qiskits(name, sizes, ansatz):
    problem = oracles.instance(name, **sizes)
    paper, lean = (oracles.plan(problem, ansatz, synthesis=s).circuit for s in ("paper", "lean"))
    size, angles = paper.variables, np.random.default_rng(1).uniform(0, 7, paper.parameters)
    expected = oracles.distribution(paper.paths().at(angles), size)
    assert oracles.distance(oracles.distribution(lean.paths().at(angles), size), expected) < 1e-10
    if lean.qubits <= 16:
        assert oracles.distance(oracles.statevector(lean.to_qiskit(angles), size), expected) < 1e-10
    assert paper.counts() == counted_by_qiskit(paper)
    assert lean.counts() == counted_by_qiskit(lean)
    assert lean.counts().cnots <= paper.counts().cnots


@pytest.mark.parametrize(
    ("name", "sizes", "paper", "most"),
    [
        ("facility", {}, 75, 27),
        ("facility", {"facilities": 5, "customers": 8}, 344, 172),
        ("assignment", {"workers": 6, "jobs": 4}, 210, 0.72 * 210),
        ("shift", {"workers": 6, "shifts": 4}, 308, 0.72 * 308),
    ],
)
def test_lean_saves_cnots(name, sizes, paper, most):
    problem = oracles.instance(name, **sizes)
    assert counted_by_qiskit(oracles.plan(problem, "feasible").circuit)[0] == paper
    assert counted_by_qiskit(oracles.plan(problem, "feasible", synthesis="lean").circuit)[0] <= most


def test_the_seven_cnot_swap_is_a_controlled_swap():
    circuit = GateCircuit(3, [Gate("swap", (2, 0), (1,))])
    lowered = circuit.to_cnots()
    assert lowered.count_ops()["cx"] == 7
    assert Operator(lowered).equiv(Operator(circuit.to_qiskit([])))


@pytest.mark.parametrize(("n", "m"), [(1, 1), (2, 3), (3, 3), (5, 8)])
def test_reuse_needs_one_ancilla_for_facility_location(n, m):
    problem = oracles.instance("facility", facilities=n, customers=m)
    circuit = oracles.plan(problem, "feasible", reuse_ancilla=True).circuit
    assert circuit.qubits == circuit.to_qiskit().num_qubits == m * n + n + 1
    assert circuit.to_qiskit().count_ops().get("reset", 0) == m - 1
    assert "measure" not in circuit.to_qiskit().count_ops()


@pytest.mark.parametrize("synthesis", ["paper", "lean"])
@pytest.mark.parametrize("ansatz", ["feasible", "guided"])
def test_reuse_on_aer_keeps_every_ancillas_bit(ansatz, synthesis):
    problem = oracles.instance("facility", facilities=2, customers=3)
    circuit = oracles.plan(problem, ansatz, synthesis=synthesis, reuse_ancilla=True).circuit
    angles = oracles.angles(circuit)
    expected = oracles.distribution(circuit.paths().at(angles), circuit.measured)
    assert circuit.qubits < circuit.measured
    assert oracles.fits(oracles.sampler(circuit, "aer", 1000).sample(angles), expected)
