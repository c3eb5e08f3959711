"""Each mixer's real circuit, in Qiskit, against its definition and against the fast simulator."""

import itertools
import math

import numpy as np
import oracles
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate, QAOAAnsatz, XXPlusYYGate
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy.linalg import expm

from framework import (
    Constraint,
    InputError,
    Instance,
    Model,
    Quadratic,
    Unsupported,
    build,
    load,
    run,
    testing,
    write_report,
)
from framework.output import plots
from fvqc_builtins.mixers.branch import BranchQaoa

SMALL = {"name": "facility", "facilities": 2, "customers": 2}


def qaoa(**options):
    return {"name": "qaoa", **options}


def assert_fast_path_is_the_statevector(circuit, seed=0):
    angles = oracles.angles(circuit, seed) * 2
    expected = oracles.statevector(circuit.to_qiskit(angles), circuit.qubits)
    exact = oracles.sampler(circuit, "auto", None)
    assert exact.name == "subspace"
    found = oracles.distribution(exact.sample(angles), circuit.qubits)
    assert oracles.distance(found, expected) < 1e-11
    assert oracles.fits(oracles.sampler(circuit, "auto", 4000).sample(angles), expected)


def random_cost(rng, size):
    return Quadratic.collect(rng.integers(0, size, (9, 2)), rng.normal(size=9), rng.normal())


@pytest.mark.parametrize("seed", range(24))
def test_the_branch_mixer_of_any_branching_circuit(seed):
    rng = np.random.default_rng(seed)
    base = oracles.random_choices(rng).synthesize(lean=seed % 2 == 1)
    cost, how = random_cost(rng, base.variables), {"ramp": seed % 3 == 0, "joint": seed % 4 < 2}
    circuit = BranchQaoa(base, oracles.angles(base, seed), cost, 1 + seed % 3, **how)
    assert_fast_path_is_the_statevector(circuit, seed)


@pytest.mark.parametrize("beta", [0, math.pi, math.pi + 1e-4, -math.pi + 1e-7, 1e4])
def test_the_x_mixer_where_its_tangent_is_extreme(beta):
    model = Model(range(12), quadratic=random_cost(np.random.default_rng(0), 12))
    built, angles = build(model, ansatz=qaoa(mixer="x", layers=3)), [0.4, beta, 1e3, beta, 2, 0.3]
    state = Statevector(built.circuit().assign_parameters(angles))
    assert built.energy(angles) == pytest.approx(
        state.expectation_value(built.hamiltonian()), abs=1e-10
    )


def test_the_branch_mixer_is_its_formula():
    instance = oracles.instance("assignment")
    base, circuit = (
        oracles.plan(instance, *ansatz[:1], **ansatz[1]).circuit
        for ansatz in (("feasible", {}), ("qaoa", {"mixer": "branch"}))
    )
    decisions, angles = base.decisions(), oracles.angles(circuit)
    shots = decisions.decode(list(itertools.product(*map(range, decisions.sizes))))
    state, generator = np.ones(1), np.zeros((1, 1))
    for size in decisions.sizes:
        generator = np.kron(generator, np.eye(size)) + np.kron(
            np.eye(len(state)), np.full((size, size), 1 / size)
        )
        state = np.kron(state, np.full(size, size**-0.5))
    costs = circuit.phase.on_shots(shots)
    assert costs.std() == pytest.approx(1, abs=0.05)
    for gamma, beta in angles.reshape(-1, 2):
        state = expm(1j * beta * generator) @ (np.exp(-1j * gamma * costs) * state)
    chances = Statevector(circuit.to_qiskit(angles)).probabilities()
    assert chances[shots.to_array() @ 2 ** np.arange(12)] == pytest.approx(abs(state) ** 2)


@pytest.mark.parametrize("synthesis", ["paper", "lean"])
@pytest.mark.parametrize("mixer", ["branch", "grover"])
@pytest.mark.parametrize(
    ("problem", "start"),
    [
        *itertools.product([SMALL, "shift", "product"], ["cold", "warm"]),
        *itertools.product([SMALL, {"name": "assignment", "workers": 2, "jobs": 2}], ["guided"]),
    ],
    ids=str,
)
def test_every_shot_is_feasible_and_every_solution_is_reached(problem, start, mixer, synthesis):
    ansatz = qaoa(mixer=mixer, start=start, synthesis=synthesis)
    testing.assert_fully_feasible(problem, ansatz=ansatz)
    testing.assert_matches_statevector("subspace", problem=problem, ansatz=ansatz)


@pytest.mark.parametrize("synthesis", ["paper", "lean"])
@pytest.mark.parametrize("simulator", ["aer", "sampler"])
@pytest.mark.parametrize("mixer", ["branch", "xy"])
def test_the_new_mixers_run_on_aer_and_through_a_sampler(mixer, simulator, synthesis):
    circuit = oracles.plan(
        oracles.instance(**SMALL), "qaoa", mixer=mixer, synthesis=synthesis
    ).circuit
    angles = oracles.angles(circuit)
    expected = oracles.distribution(oracles.sampler(circuit, "subspace", None).sample(angles), 6)
    assert oracles.fits(oracles.sampler(circuit, simulator, 4000).sample(angles), expected)


def ring_model(rng):
    """Rows of exactly k, some of which overlap, and one that takes slack."""
    rows = []
    for _ in range(3):
        chosen = rng.choice(8, rng.integers(2, 6), replace=False).tolist()
        ones, unit = int(rng.integers(1, len(chosen))), float(rng.choice([1, -1, 0.1]))
        rows.append(Constraint(dict.fromkeys(chosen, unit), unit * ones, unit * ones))
    rows.append(Constraint({0: 1, 1: 2, 2: 2, 3: 1}, upper=3))
    return Model(range(8), quadratic=random_cost(rng, 8), constraints=rows)


@pytest.mark.parametrize("seed", range(12))
def test_the_x_and_xy_mixers_on_random_models(seed):
    instance = Instance(ring_model(np.random.default_rng(seed)))
    options = {"synthesis": ["paper", "lean"][seed % 2], "layers": 1 + seed % 3}
    for mixer in ("x", "xy"):
        circuit = oracles.plan(instance, "qaoa", mixer=mixer, **options).circuit
        assert_fast_path_is_the_statevector(circuit, seed)


@pytest.mark.parametrize(("size", "ones"), [(2, 1), (4, 1), (5, 2), (6, 3)])
def test_the_xy_mixer_is_qiskits_ring_from_a_dicke_state(size, ones):
    row = Constraint(dict.fromkeys(range(size), 1), ones, ones)
    model = Model(range(size), linear=np.arange(size) ** 1.5, constraints=[row])
    circuit = oracles.plan(Instance(model), "qaoa", mixer="xy", layers=1).circuit
    bits, ring = oracles.all_bits(size), QuantumCircuit(size)
    for first in [*range(0, size - 1, 2), *range(1, size - 1, 2), *[size - 1] * (size > 2)]:
        ring.append(XXPlusYYGate(-0.7), [first, (first + 1) % size])
    state = (bits.sum(axis=1) == ones) * np.exp(-0.4j * oracles.values(circuit.phase, bits))
    expected = Statevector(state / math.comb(size, ones) ** 0.5).evolve(ring)
    assert Statevector(circuit.to_qiskit([0.4, 0.7])).equiv(expected)


def test_the_xy_mixers_energy_has_the_penalty_of_the_other_rows():
    built = build("assignment", ansatz=qaoa(mixer="xy"))
    state = Statevector(built.circuit().assign_parameters(built.initial_angles))
    energy = built.energy(built.initial_angles)
    assert state.expectation_value(built.hamiltonian()) == pytest.approx(energy)
    [result] = run("assignment", ansatz=qaoa(mixer="xy"), evaluations=0, shots=None)
    assert result.construction == "XY mixer on 3 rings, λ = 10"
    assert 0 < result.feasible_probability < 1


def partition():
    """The guided circuit has dead ends here."""
    rows = [Constraint({0: 2, 1: 3, 2: 4, 3: 5}, 7, 7)]
    return Model(range(4), linear=[1, 2, 3, 5], constraints=rows)


@pytest.mark.parametrize("mixer", ["branch", "grover"])
def test_dead_ends_are_penalised_and_counted_or_refused(mixer, caplog):
    ansatz = qaoa(mixer=mixer, start="guided", layers=1)
    [result] = run(partition(), ansatz=ansatz, evaluations=0, shots=None)
    assert result.dead_ends
    assert 0 < result.feasible_probability < 1
    circuit = oracles.plan(Instance(partition()), **ansatz).circuit
    assert (circuit.phase.pairs[:, 0] != circuit.phase.pairs[:, 1]).any()
    with pytest.raises(Unsupported, match="start=guided has dead ends"):
        run(partition(), ansatz=ansatz | {"penalty": 0})
    assert "infeasible" not in caplog.text


def test_ones_own_mixer_and_state_give_qiskits_own_qaoa():
    model, beta = partition(), Parameter("b")
    start, mixer = QuantumCircuit(4), QuantumCircuit(4)
    start.ry(0.3, range(4)), start.cx(0, 1)
    mixer.rxx(beta, 0, 1), mixer.ry(2 * beta, 2), mixer.rx(-beta, 3)
    ansatz = qaoa(mixer=mixer, initial_state=start)
    built, circuit = build(model, ansatz=ansatz), oracles.plan(Instance(model), **ansatz).circuit
    unit = circuit.phase.coefficients[-1] / (10 * -45 + 5)  # x₃: 5 + λ · (5² − 2 · 7 · 5)
    theirs = QAOAAnsatz(built.hamiltonian(), 2, start, mixer).decompose(reps=2)
    expected = Statevector(theirs.assign_parameters([0.2, 0.4, 0.1 * unit, 0.3 * unit]))
    assert Statevector(built.circuit().assign_parameters([0.1, 0.2, 0.3, 0.4])).equiv(expected)
    [result] = run(model, ansatz=ansatz, optimizer="lbfgs", shots=None, evaluations=40)
    assert result.final_energy < built.energy(built.initial_angles)


@pytest.mark.parametrize("mixer", ["x", "xy", "grover"])
def test_a_built_in_mixer_from_ones_own_state(mixer):
    model = Model(range(3), linear=[1, 2, 4], constraints=[Constraint({0: 1, 1: 1}, 1, 1)])
    start = build(model, ansatz=qaoa(mixer=mixer)).circuit().assign_parameters([0] * 4)
    own, plain = (
        build(model, ansatz=qaoa(mixer=mixer, **more)) for more in ({"initial_state": start}, {})
    )
    scale = [oracles.plan(Instance(model), "qaoa", mixer=mixer, **more).circuit.phase
             for more in ({"initial_state": start}, {})]  # fmt: skip
    ratio = scale[1].coefficients[-1] / scale[0].coefficients[-1]
    angles = np.array([0.3, 0.5, 0.7, 0.2])
    assert own.energy(angles * [ratio, 1, ratio, 1]) == pytest.approx(plain.energy(angles))


def turning(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.rx(Parameter("b"), 0)
    return circuit


def measured():
    circuit = QuantumCircuit(4)
    circuit.measure_all()
    return circuit


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mixer": "ring"}, "one of grover, x, branch, xy"),
        ({"mixer": "xy"}, "exactly k"),
        ({"start": "joint"}, "branch mixer's own odds"),
        ({"mixer": "x", "start": "guided"}, "cannot take ansatz.start=guided"),
        ({"mixer": "branch", "initial_state": QuantumCircuit(4)}, "takes no ansatz.initial_state"),
        ({"mixer": QuantumCircuit(4)}, "0 parameters. It must have exactly one"),
        ({"mixer": turning(3)}, "3 qubits, for 4 variables"),
        ({"mixer": np.eye(2)}, "is a ndarray"),
        ({"initial_state": turning(4)}, "must have none"),
        ({"initial_state": measured()}, "must be unitary"),
    ],
    ids=range(10),
)
def test_what_does_not_fit_is_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        run(partition(), ansatz=qaoa(**options))


@pytest.mark.parametrize("mixer", ["branch", "x", "xy"])
def test_past_the_memory_it_refuses_with_the_size(mixer):
    with pytest.raises(Unsupported, match=r"has about 10\^\d+ amplitudes.* of memory"):
        run({"name": "facility", "facilities": 20, "customers": 20}, ansatz=qaoa(mixer=mixer))


@pytest.mark.parametrize("mixer", ["grover", "branch", "xy"])
def test_a_ramp_is_the_free_schedule_on_a_line(mixer):
    ramp, free = (
        build(SMALL, ansatz=qaoa(mixer=mixer, layers=2, schedule=s)) for s in ("ramp", "free")
    )
    assert ramp.circuit().num_parameters == 2
    assert ramp.energy([2, 4]) == pytest.approx(free.energy([0.5, 3, 1.5, 1]))
    assert Statevector(ramp.circuit().assign_parameters([2, 4])).equiv(
        Statevector(free.circuit().assign_parameters([0.5, 3, 1.5, 1]))
    )


def test_angles_of_fewer_layers_are_interpolated(tmp_path):
    def after(earlier, **options):
        return run(ansatz=qaoa(mixer="branch", **options), initial_angles=earlier, evaluations=0)

    two = after([1, 4, 3, 2], layers=2)
    assert after(two, layers=3)[0].angles == [1, 4, 2, 3, 3, 2]
    ramp = after([4, 8], layers=1, schedule="ramp")
    assert after(ramp, layers=5, schedule="ramp")[0].angles == [4, 8]
    assert after(ramp, layers=2)[0].angles == [1, 6, 3, 2]
    for options in (
        {"layers": 1},
        {"layers": 3, "schedule": "ramp"},
        {"layers": 3, "start": "guided"},
    ):
        with pytest.raises(InputError, match="another circuit"):
            after(two, **options)
    joint = after([1, 2, *range(9)], layers=1, start="joint")
    assert after(joint, layers=2, start="joint")[0].angles == [1, 2, 1, 2, *range(9)]
    warm = qaoa(start="warm", layers=1)
    run(ansatz=warm, evaluations=40, folder=tmp_path, tracking={"enabled": False})
    [deeper] = run(ansatz=warm | {"layers": 2}, initial_angles=tmp_path, evaluations=0)
    assert deeper.angles == [*load(tmp_path)[0].angles, *deeper.angles[9:11]]


@pytest.mark.parametrize("options", [{"mixer": "branch", "start": "joint"}, {"schedule": "ramp"}])
def test_one_layer_gets_a_picture_of_its_energy(options, tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr(
        plots,
        "plot_landscape",
        lambda *a, plot=plots.plot_landscape: drawn.append(a[0]) or plot(*a),
    )
    for layers in (2, 1, 2, 1):
        how = {"optimizer": "spsa", "evaluations": 4, "tracking": {"enabled": False}}
        [result] = run(SMALL, ansatz=qaoa(layers=layers, **options), folder=tmp_path, **how)
        assert (tmp_path / "landscape.png").exists() == (layers == 1)
    assert 'id="landscape"' in write_report(tmp_path).read_text()
    (gammas, betas, energies, _), rest = drawn[-1], result.angles[2:]
    built = build(SMALL, ansatz=qaoa(layers=1, **options | {"schedule": "free"}))
    assert energies[3, 9] == pytest.approx(built.energy([gammas[9], betas[3], *rest]))


def packing():
    """Its penalty needs three slack qubits."""
    rows = [Constraint({"a": 1, "b": 3, "c": 2, "d": 4}, upper=6)]
    return Model(list("abcd"), linear=[9, -2, -3, -1], sense="maximize", constraints=rows)


@pytest.mark.parametrize("ancillas", [0, 3])
def test_slack_follows_ones_own_qubits_and_never_takes_an_ancilla(ancillas, caplog):
    mixer = QuantumCircuit(4 + ancillas, 2)
    mixer.rx(-Parameter("b"), range(4)), mixer.delay(5, 0)
    own, plain = (build(packing(), ansatz=qaoa(mixer=one)) for one in (mixer, "x"))
    assert "adds 3 slack qubits" in caplog.text
    angles = [0.3, 0.5, 0.7, 0.2]
    assert own.energy(angles) == pytest.approx(plain.energy(angles))
    state = Statevector(own.circuit().assign_parameters(angles))
    assert state.num_qubits == 7 + ancillas
    assert state.probabilities(range(4, 4 + ancillas))[0] == pytest.approx(1)
    bare = build(packing(), ansatz=qaoa(mixer=mixer, penalty=0))
    assert bare.circuit().num_qubits == 4 + ancillas


def test_a_changed_mixer_never_gets_the_results_of_the_old_one(tmp_path):
    def again(mixer):
        return run(partition(), ansatz=qaoa(mixer=mixer), folder=tmp_path, evaluations=0)[0]

    first, changed = again(turning(4)), turning(4)
    changed.h(1)
    with pytest.raises(InputError, match="in a new folder"):
        again(changed)
    assert again(turning(4)).seconds == first.seconds


@pytest.mark.parametrize("terms", [["IIXX", "IIYY"], ["IIXX", "IYYI"]])
def test_a_product_formula_that_is_not_exact_is_warned_of(terms, caplog):
    mixer = QuantumCircuit(4)
    mixer.append(PauliEvolutionGate(SparsePauliOp(terms), Parameter("b")), range(4))
    build(partition(), ansatz=qaoa(mixer=mixer))
    assert ("do not commute" in caplog.text) == (terms[1] == "IYYI")


@pytest.mark.parametrize("mixer", ["branch", "grover", "xy"])
def test_angles_from_the_papers_gates_serve_on_lean_ones(mixer):
    options = {"evaluations": 0, "shots": None}
    paper = run(SMALL, ansatz=qaoa(mixer=mixer), **options)
    lean, deeper = (
        run(SMALL, ansatz=qaoa(mixer=mixer, synthesis="lean", layers=layers),
            initial_angles=paper, **options)[0]
        for layers in (2, 3)
    )  # fmt: skip
    assert lean.final_energy == pytest.approx(paper[0].final_energy, rel=0.005)
    assert deeper.angles[:2] == paper[0].angles[:2]
    with pytest.raises(InputError, match="only to more layers"):
        run(SMALL, ansatz=qaoa(mixer=mixer, layers=1), initial_angles=paper, **options)
