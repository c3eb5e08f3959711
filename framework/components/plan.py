"""What an ansatz hands to a simulator, and what a simulator makes of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from framework.arrays import Floats
from framework.circuits.base import Circuit
from framework.circuits.gates import GateCounts
from framework.model.quadratic import Quadratic
from framework.shots.packed import Shots


@dataclass(frozen=True, eq=False)
class Plan:
    """What an ansatz asks to have trained.

    Attributes:
        circuit: Its first qubits hold the model's variables.
        violation: A function of the circuit's qubits that is positive on infeasible solutions, and
            0 on feasible ones at their best slack. The energy is sign · cost + penalty · violation.
            Without it, an infeasible shot gets an energy that no feasible one exceeds.
        penalty: λ.
        construction: A few words for the summary on how the circuit was built.
        solutions: The number of feasible solutions, if building the circuit told it.
        then: Makes the next plan from this one's trained angles, as a warm start does. The plans
            share the budget equally, and the last one's circuit is scored.
        dead_ends: Whether a circuit that aims at feasible solutions can miss, even without noise.
        revision: Which form of the construction this is, for an ansatz that has `rebuild`. A
            result records the first plan's, outside its id.
        bound: No feasible solution has a lower sign · cost, as a relaxation may have shown.
    """

    circuit: Circuit
    violation: Quadratic | None = None
    penalty: float = 0.0
    construction: str = ""
    solutions: int | None = None
    then: Callable[[Floats], Plan] | None = None
    dead_ends: bool = False
    revision: int = 1
    bound: float = -math.inf


@dataclass(frozen=True, eq=False)
class Sampler:
    """A circuit made ready to run.

    Attributes:
        name: The simulator in use, as results report it.
        sample: From angles to fresh shots, or to exact probabilities.
        sample_many: The same for several settings of the angles, if that is cheaper in one job.
        routed: The two-qubit gates after routing onto a device.
        noisy: Whether a shot may be one that the circuit cannot give.
        adjoint: For exact probabilities, from angles and a number g for each shot that `sample`
            gives there, to the gradient of Σ g · probability. Without it, gradients take more runs.
    """

    name: str
    sample: Callable[[Floats], Shots]
    sample_many: Callable[[Sequence[Floats]], list[Shots]] | None = None
    routed: GateCounts | None = None
    noisy: bool = False
    adjoint: Callable[[Floats, Floats], Floats] | None = None


def must_learn_feasibility(plan: Plan) -> bool:
    """Whether training has to see the infeasible shots, since the angles are what causes them."""
    return plan.dead_ends or (plan.violation is not None and plan.penalty > 0)


def chain(plan: Plan, angles: Callable[[int], Floats]) -> Iterator[Plan]:
    """A plan and those that follow it, when `angles(count)` gives each one's trained angles."""
    yield plan
    if plan.then:
        yield from chain(plan.then(angles(plan.circuit.parameters)), angles)
