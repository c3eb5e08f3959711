"""Put a result's angles back on its circuit, and never on another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from framework.arrays import Floats
from framework.components.instance import Instance
from framework.components.plan import Plan
from framework.components.protocols import Ansatz
from framework.errors import InputError, expect
from framework.jobs.releases import made_by, was_trained
from framework.jobs.result import ResultData
from framework.model.recourse import always_completes


class Placed(NamedTuple):
    """The last plan of a chain with its angles, and the angles of the plans that led to it."""

    plan: Plan
    angles: Floats
    earlier: Floats


def plan_of(ansatz: Ansatz, instance: Instance, revision: int | None = None) -> Plan:
    """The ansatz's plan: today's, or as it was at the revision that a result records."""
    if revision is not None and hasattr(ansatz, "rebuild"):
        plan = expect(ansatz.rebuild(instance, revision), Plan, "The ansatz's rebuild()")
    else:
        plan = expect(ansatz.build(instance), Plan, "The ansatz's build()")
    # A circuit keeps at most the rows in bits, whatever its ansatz believes.
    if (recourse := instance.model.recourse) and not always_completes(recourse):
        return replace(plan, dead_ends=True, solutions=None)
    return plan


def place(first: Plan, angles: Floats) -> Placed | None:
    """Share the angles out among a chain of plans. None if they are too many or too few."""
    placed = place_on_last(first, angles)
    return placed if placed and len(placed.angles) == placed.plan.circuit.parameters else None


def place_on_last(first: Plan, angles: Floats) -> Placed | None:
    """Likewise, but the last plan gets all that are left, however many."""
    plan, used = first, 0
    while plan.then and (end := used + plan.circuit.parameters) <= len(angles):
        plan, used = plan.then(angles[used:end]), end
    return None if plan.then else Placed(plan, angles[used:], angles[:used])


def rebuild(ansatz: Ansatz, instance: Instance, result: ResultData) -> Placed:
    """The trained plan and its angles. Raises InputError if it is now built differently."""
    placed = place(plan_of(ansatz, instance, result.revision), np.array(result.angles, dtype=float))
    if not placed or not was_trained(result, placed.plan.circuit, placed.plan.construction):
        raise InputError(
            f"The circuit of instance {result.instance} is no longer built as it was when trained "
            f"(by feasible-vqc {made_by(result)}: {result.construction or result.ansatz})"
            ", so its angles do not fit. Train it again in a new folder."
        )
    return placed
