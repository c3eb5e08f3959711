"""Put a result's angles back on its circuit, and never on another."""

from itertools import islice

import numpy as np

from framework.arrays import Floats
from framework.circuits.base import Circuit
from framework.components.instance import Instance
from framework.components.plan import Plan, chain
from framework.components.protocols import Ansatz
from framework.errors import InputError
from framework.jobs.result import Result


def rebuild(ansatz: Ansatz, instance: Instance, result: Result) -> tuple[Circuit, Floats]:
    """The trained circuit and its angles. Raises InputError if it is now built differently."""
    angles = iter(result.angles)

    def take(count: int) -> Floats:
        taken = np.fromiter(islice(angles, count), float)
        if len(taken) < count:
            raise _changed(result)
        return taken

    *_, plan = chain(ansatz.build(instance), take)
    if not _is_unchanged(plan, result):
        raise _changed(result)
    return plan.circuit, take(plan.circuit.parameters)


def _is_unchanged(plan: Plan, result: Result) -> bool:
    circuit = plan.circuit
    if result.fingerprint is not None:
        return circuit.fingerprint() == result.fingerprint
    # Version 0.1.0 saved no fingerprint. A construction whose gates change must change its words.
    built = plan.construction, circuit.qubits, circuit.parameters, *(circuit.counts() or [None] * 2)
    saved = result.qubits, result.parameters, result.cnots, result.two_qubit_depth
    return built == (result.construction, *saved)


def _changed(result: Result) -> InputError:
    return InputError(
        f"The circuit of instance {result.instance} is no longer built as it was when trained, so "
        "its angles do not fit. Train it again in a new folder."
    )
