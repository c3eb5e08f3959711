"""The four kinds of component.

    Problem → Instance → Ansatz → Plan → Simulator → Sampler ⇄ Optimizer

A component is a dataclass: its fields are its options, and the first line of its docstring is what
`list` shows. It needs the one method of its protocol.
"""

from typing import Protocol

import numpy as np

from framework.arrays import Floats
from framework.circuits.base import Circuit
from framework.components.instance import Instance
from framework.components.objective import Objective
from framework.components.plan import Plan, Sampler

# For each kind of component: its registration hook, and the method that it needs.
KINDS = {
    "problem": ("register_problems", "create"),
    "ansatz": ("register_ansatzes", "build"),
    "simulator": ("register_simulators", "prepare"),
    "optimizer": ("register_optimizers", "minimize"),
}


class Problem(Protocol):
    def create(self, rng: np.random.Generator) -> Instance:
        """Read an instance, or draw one with `rng` and no other randomness."""


class Ansatz(Protocol):
    def build(self, instance: Instance) -> Plan:
        """Build the circuit. Raise Unsupported if the instance does not suit."""


class Simulator(Protocol):
    def prepare(self, circuit: Circuit, *, shots: int | None, rng: np.random.Generator) -> Sampler:
        """Do the work that all evaluations share. Raise Unsupported if the circuit cannot run."""


class Optimizer(Protocol):
    """It may also define `check(circuit, evaluations)`, to raise Unsupported before any work."""

    def minimize(self, objective: Objective, start: Floats, rng: np.random.Generator) -> Floats:
        """Return the trained angles, calling `objective` at most `objective.remaining` times."""
