"""Samplers and backends that users bring."""

import oracles
import pytest
from qiskit import QiskitError
from qiskit.primitives import BackendSamplerV2
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime import SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

from framework import Unsupported, run

TINY = {"name": "facility", "facilities": 2, "customers": 1}
QUICK = {"optimizer": "spsa", "evaluations": 2, "shots": 50}


@pytest.mark.parametrize(
    "options",
    [
        {"backend": "qiskit.providers.basic_provider:BasicSimulator"},
        {"backend": "qiskit_aer:AerSimulator", "sampler": "qiskit.primitives:BackendSamplerV2"},
        {"backend": "qiskit_aer:AerSimulator", "sampler": "qiskit_aer.primitives:SamplerV2"},
    ],
    ids=["no limit on qubits", "Qiskit's by name", "Aer's by name"],
)
def test_they_run(options):
    assert run(TINY, simulator={"name": "sampler", **options}, **QUICK)[0].feasible_probability == 1


@pytest.mark.parametrize("make", [SamplerV2, lambda backend: BackendSamplerV2(backend=backend)])
def test_a_sampler_that_knows_its_backend_is_routed_for_it_and_held_to_its_shots(make):
    simulator = {"name": "sampler", "sampler": make(backend := FakeManilaV2())}
    assert run(TINY, simulator=simulator, **QUICK)[0].routed_cnots
    with pytest.raises(Unsupported, match="max_shots of fake_manila"):
        run(TINY, simulator=simulator, shots=backend.configuration().max_shots + 1)


def test_controlled_phases_are_bound_rightly_for_a_sampler_on_aer():
    circuit = oracles.plan(oracles.instance(**TINY), "qaoa", mixer="x").circuit
    backend, angles = AerSimulator(), oracles.angles(circuit)
    sampler = AerSampler.from_backend(backend, seed=1)
    shots = oracles.sampler(circuit, "sampler", 8000, backend=backend, sampler=sampler).sample(
        angles
    )
    assert oracles.fits(shots, oracles.statevector(circuit.to_qiskit(angles), circuit.qubits))


class Flaky(AerSampler):
    def __init__(self, failing, error):
        super().__init__(seed=1)
        self.failing, self.error, self.jobs = failing, error, 0

    def run(self, pubs, *, shots=None):
        self.jobs += 1
        if self.jobs in self.failing:
            raise self.error
        return super().run(pubs, shots=shots)


@pytest.mark.parametrize("error", [QiskitError("calibrating"), ConnectionError("token=hunter2")])
def test_a_failed_job_is_sent_again_but_not_for_ever(error, monkeypatch, caplog):
    monkeypatch.setattr("fvqc_builtins.simulators.sampler_jobs._PAUSES", (0, 0, 0))

    def trained(failing):
        simulator = {"name": "sampler", "sampler": Flaky(failing, error)}
        return run(TINY, simulator=simulator, **QUICK | {"evaluations": 4})[0].angles

    assert trained({1, 3, 4, 5}) == trained(())
    for failing in ({1, 2}, {2, 3, 4, 5}):
        with pytest.raises(Unsupported, match="The sampler failed"):
            trained(failing)
    assert "sent again" in caplog.text
    assert "hunter2" not in caplog.text
