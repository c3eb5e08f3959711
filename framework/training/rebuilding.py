"""Put a result's angles back on its circuit, and never on another."""

from typing import NamedTuple

import numpy as np

from framework.arrays import Floats
from framework.circuits.base import Circuit
from framework.components.instance import Instance
from framework.components.plan import Plan
from framework.components.protocols import Ansatz
from framework.errors import InputError
from framework.jobs.result import ResultData


class Placed(NamedTuple):
    """The last plan of a chain with its angles, and the angles of the plans that led to it."""

    plan: Plan
    angles: Floats
    earlier: Floats


def place(first: Plan, angles: Floats) -> Placed | None:
    """Share the angles out among a chain of plans. None if they are too many or too few."""
    plan, used = first, 0
    while plan.then and used + plan.circuit.parameters <= len(angles):
        plan, used = (
            plan.then(angles[used:][: plan.circuit.parameters]),
            used + plan.circuit.parameters,
        )
    if plan.then or used + plan.circuit.parameters != len(angles):
        return None
    return Placed(plan, angles[used:], angles[:used])


def rebuild(ansatz: Ansatz, instance: Instance, result: ResultData) -> tuple[Circuit, Floats]:
    """The trained circuit and its angles. Raises InputError if it is now built differently."""
    placed = place(ansatz.build(instance), np.array(result.angles, dtype=float))
    if not placed or not was_trained(result, placed.plan.circuit, placed.plan.construction):
        raise InputError(
            f"The circuit of instance {result.instance} is no longer built as it was when trained "
            f"(by feasible-vqc {result.version or '0.1.0'}: {result.construction or result.ansatz})"
            ", so its angles do not fit. Train it again in a new folder."
        )
    return placed.plan.circuit, placed.angles


def was_trained(result: ResultData, circuit: Circuit, construction: str) -> bool:
    """Whether this is the circuit of that result."""
    if result.fingerprint is not None:
        return circuit.fingerprint() == result.fingerprint
    # Version 0.1.0 saved no fingerprint. A construction whose gates change must change its words.
    built = construction, circuit.qubits, circuit.parameters, *(circuit.counts() or [None] * 2)
    saved = result.qubits, result.parameters, result.cnots, result.two_qubit_depth
    return built == (result.construction, *saved)
