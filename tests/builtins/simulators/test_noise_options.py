"""Noise means the same on every simulator, and training survives it."""

import numpy as np
import oracles
import pytest
from qiskit_aer import AerSimulator, noise
from shell import OFF, results

from framework import BranchingCircuit, InputError, Unsupported, run

TINY = {"name": "facility", "facilities": 2, "customers": 1}
NAMES = ("noise", "one_qubit_noise", "readout_noise")


def density_matrix(circuit, angles, rates):
    model, flat = noise.NoiseModel(["u", "cx"]), circuit.to_cnots()
    for rate, qubits, gate in ((rates[0], 2, "cx"), (rates[1], 1, "u")):
        if rate:
            model.add_all_qubit_quantum_error(noise.depolarizing_error(rate, qubits), [gate])
    flat = flat.assign_parameters([angles[one.index] for one in flat.parameters])
    for qubit in range(circuit.qubits):
        flat.append(noise.pauli_error([("I", 1 - rates[2]), ("X", rates[2])]), [qubit])
    flat.save_probabilities()
    backend = AerSimulator(method="density_matrix", noise_model=model)
    return backend.run(flat, shots=1).result().data()["probabilities"]


@pytest.mark.parametrize("rates", [(0.1, 0, 0), (0, 0.1, 0), (0, 0, 0.1), (0.03, 0.01, 0.02)])
@pytest.mark.parametrize(
    ("simulator", "ansatz", "options"),
    [
        ("dense", "layered", {"layers": 2}),
        ("dense", "qaoa", {"mixer": "x", "layers": 1}),
        ("dense", "feasible", {"cardinality": "xy"}),
        ("auto", "guided", {"synthesis": "lean"}),
        ("aer", "layered", {}),
    ],
)
def test_whole_distributions_agree_with_the_density_matrix(simulator, ansatz, options, rates):
    circuit = oracles.plan(oracles.instance(**TINY), ansatz, **options).circuit
    sampler = oracles.sampler(circuit, simulator, 6000, **dict(zip(NAMES, rates, strict=True)))
    angles = oracles.angles(circuit)
    assert sampler.noisy
    assert oracles.follows(sampler.sample(angles), density_matrix(circuit, angles, rates))


def test_grover_qaoa_agrees_too():
    circuit = oracles.plan(oracles.instance("product", factors=2), "qaoa", layers=1).circuit
    sampler, angles = oracles.sampler(circuit, "auto", 6000, noise=0.005), oracles.angles(circuit)
    assert sampler.name == "dense"
    assert oracles.follows(sampler.sample(angles), density_matrix(circuit, angles, (0.005, 0, 0)))


def test_errors_fall_on_the_cnots_that_are_counted():
    circuit = oracles.plan(oracles.instance("tsp", cities=4), "guided").circuit
    assert circuit.to_cnots().count_ops()["cx"] == circuit.counts().cnots


@pytest.mark.parametrize(("simulator", "ansatz"), [("branching", "feasible"), ("dense", "layered")])
def test_rates_of_0_give_the_clean_shots(simulator, ansatz):
    zeros = dict.fromkeys(NAMES, 0)
    found = [
        run(TINY, ansatz=ansatz, simulator=one, evaluations=20)[0]
        for one in (simulator, {"name": simulator, **zeros})
    ]
    assert found[0].energy_trace == found[1].energy_trace
    assert found[1].clean_probability is None


def test_auto_passes_on_what_the_walk_refuses():
    wide = BranchingCircuit(6)
    wide.flip(0, unless=range(1, 6))
    assert oracles.sampler(wide, "auto", 10, noise=0.01).name == "dense"
    narrow = oracles.plan(oracles.instance(**TINY), "feasible").circuit
    assert oracles.sampler(narrow, "auto", 10, noise="fake_manila").name == "aer"


@pytest.mark.parametrize("simulator", ["branching", "dense"])
def test_what_is_no_rate_is_refused(simulator):
    for options, shots, error, message in [
        ({"noise": "fake_manila"}, 10, Unsupported, "needs simulator=aer"),
        ({"noise": 2}, 10, InputError, "no rate from 0 to 1"),
        ({"readout_noise": 0.1}, None, Unsupported, "cannot be exact"),
    ]:
        with pytest.raises(error, match=message):
            run(TINY, simulator={"name": simulator, **options}, shots=shots)


@pytest.mark.parametrize(
    ("rate", "clean", "gap"), [(0.001, (0.2, 0.9), 0), (0.012, (0, 0.02), 0.5)]
)
def test_natural_learns_with_and_without_clean_shots(rate, clean, gap):
    problem, ansatz = {"name": "facility", "facilities": 8, "customers": 20}, "guided"
    instance = oracles.instance(**problem)
    settings = {"optimizer": "natural", "simulator": {"name": "auto", "noise": rate}}
    [result] = run(instance, ansatz={"name": ansatz, "synthesis": "lean"}, **settings)
    assert clean[0] <= result.clean_probability <= min(clean[1], result.feasible_probability)
    circuit = oracles.plan(instance, ansatz).circuit
    points = circuit.angles_for(circuit.start_probabilities()), np.array(result.angles)
    shots = (oracles.sampler(circuit, "branching", 2000).sample(point) for point in points)
    before, after = (np.median(instance.model.objective.on_shots(one)) for one in shots)
    assert after - result.optimum <= gap * (before - result.optimum)


def test_the_experiment_reports_rates_and_sizes(in_process, tmp_path):
    few = [
        "instances=1",
        "evaluations=35",
        "shots=50",
        "simulator.noise=0.01",
        "problem.facilities=2,3,4",
    ]
    in_process("experiment=noise", "hydra/launcher=basic", "hydra.sweep.dir=all", *few, OFF)
    sizes = [line["variables"] for line in results(tmp_path).values() if line["ansatz"] == "guided"]
    assert (len(results(tmp_path)), min(sizes), max(sizes)) == (12, 6, 20)
    in_process("report", "all")
    assert {"comparison.png", "sizes.png"} <= {path.name for path in tmp_path.glob("all/report/*")}
