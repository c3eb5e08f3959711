"""Time one noisy evaluation beside Aer and beside a clean one, and train under noise.

FVQC_DATA=path/to/instances python benchmarks/noise.py
"""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import harness
import numpy as np
import peers
from harness import duration, facility, make_case, median_seconds, rounded
from qiskit_aer import AerSimulator, noise

from framework import Constraint, Instance, Model, run

LEAN = {"name": "feasible", "synthesis": "lean"}
METHODS = ("statevector with shot branching", "statevector", "matrix_product_state")
CAP131 = 793439.562


def public(name: str) -> dict[str, str]:
    return {"name": "facility", "file": str(harness.public_data() / "facility" / f"{name}.txt")}


def beside_aer() -> Iterator[list[str]]:
    """Aer is timed once for each method, as one evaluation takes it seconds."""
    for label, ansatz, methods in (
        ("lean facility 3×3", LEAN, METHODS),
        ("layered, 3 layers", {"name": "layered", "layers": 3}, (*METHODS, "density_matrix")),
    ):
        case, times = make_case(facility(3, 3), ansatz), {}
        angles = case.plan.circuit.initial_angles(np.random.default_rng(1))
        ours = case.objective({"name": "auto", "noise": 0.01})
        shots, energies, _ = ours.evaluate(angles)
        # The peer gives an infeasible shot its plain cost.
        energies = energies if case.plan.violation else ours.costs(shots)
        mean = energies.mean()
        for name, peer in peers.noisy_aer(case, 0.01, methods):
            began = time.perf_counter()
            found, times[name] = peer(angles), time.perf_counter() - began
            if abs(found - mean) > 5 * energies.std() * (2 / harness.SHOTS) ** 0.5:
                raise AssertionError(f"Aer's {name} gives {found}, and we give {mean}.")
        [own], best = median_seconds([partial(ours, angles)]), min(times, key=times.__getitem__)
        cells = duration(own), best, duration(times[best]), f"{rounded(times[best] / own)}×"
        yield [label, str(case.plan.circuit.qubits), *cells]


def beside_clean() -> Iterator[list[str]]:
    for name in ("cap71", "cap131", "capa"):
        case = make_case(public(name), LEAN)
        angles = case.plan.circuit.initial_angles(np.random.default_rng(1))
        objectives = (case.objective({"name": "branching", "noise": rate}) for rate in (0, 1e-3))
        clean, noisy = median_seconds([partial(one, angles) for one in objectives], rounds=15)
        times = duration(clean), duration(noisy), f"{noisy / clean:.1f}×"
        yield [name, f"{case.plan.circuit.qubits:,}", *times, harness.peak_memory()]


def training() -> Iterator[list[str]]:
    settings: dict[str, Any] = harness.SOLVE | {"ansatz": {"name": "auto", "synthesis": "lean"}}
    case = make_case(public("cap131"), settings["ansatz"])
    for rate in (1e-4, 1e-3):
        simulator, reference = {"name": "auto", "noise": rate}, {"optimum": CAP131}
        [result] = run(public("cap131"), simulator=simulator, reference=reference, **settings)
        gaps = case.objective().evaluate(result.angles).energies / CAP131 - 1
        shares = result.clean_probability, result.feasible_probability, np.mean(gaps < 5e-9)
        yield [f"{rate:g}", *(f"{share:.2%}" for share in shares), f"{np.median(gaps):.1%}"]


def without_the_zs() -> Iterator[list[str]]:
    """The total variation from Aer's density matrix of the circuit as it is, at random angles."""
    for label, row, ansatz in (
        ("decision diagram", Constraint(dict.fromkeys("abc", 1), 1, 2), "feasible"),
        ("general guided", Constraint({"a": 1, "b": 1, "c": 2}, lower=2), "guided"),
    ):
        for synthesis in ("paper", "lean"):
            built = harness.component("ansatz", {"name": ansatz, "synthesis": synthesis})
            circuit = built.build(Instance(Model("abc", constraints=[row]))).circuit
            angles, distances = np.random.default_rng(1).uniform(0, 6.28, circuit.parameters), []
            flat = circuit.to_cnots().assign_parameters(angles)
            flat.save_probabilities(range(3))
            for rate in (0.001, 0.01, 0.03):
                model = noise.NoiseModel(["u", "cx"])
                model.add_all_qubit_quantum_error(noise.depolarizing_error(rate, 2), ["cx"])
                job = AerSimulator(method="density_matrix", noise_model=model).run(flat, shots=1)
                walker = circuit.noisy_walker(rate)
                shots = walker.sample(angles, 10**7, walker.coins(np.random.default_rng(0)))
                seen = np.bincount(shots.to_array()[:, :3] @ [1, 2, 4], minlength=8) / shots.count
                distances.append(np.abs(seen - job.result().data()["probabilities"]).sum() / 2)
            yield [f"{label}, {synthesis}", *(f"{distance:.2%}" for distance in distances)]


if __name__ == "__main__":
    harness.use_one_thread()
    columns: Any = ("circuit at 0.001", "qubits", "clean", "noisy", "ratio", "peak memory")
    harness.print_table(columns, beside_clean())
    columns = ("circuit at 0.01", "qubits", "time", "Aer's fastest", "its time", "ratio")
    harness.print_table(columns, beside_aer())
    columns = ("rate", "clean", "feasible", "without noise: optimal", "median gap")
    harness.print_table(columns, training())
    harness.print_table(("distance from Aer", "at 0.001", "at 0.01", "at 0.03"), without_the_zs())
