"""The instances, circuits and angles that the checks work on."""

import math
from typing import Any

import numpy as np

from framework.arrays import Floats
from framework.components.instance import Instance
from framework.components.plan import Plan, chain
from framework.host.setup import set_up


def build(problem: Any, ansatz: Any, seed: int) -> tuple[Instance, list[Plan]]:
    """The instance that a run with this seed meets first, and every plan of the ansatz for it."""
    chosen = {"problem": problem, "ansatz": ansatz, "simulator": "auto", "optimizer": "cobyla"}
    setup, rng = set_up(chosen | {"seed": seed}, None), np.random.default_rng(seed)
    instance = setup.job.instance()
    plans = chain(setup.ansatz.build(instance), lambda count: generic_angles(count, rng))
    return instance, list(plans)


def generic_angles(count: int, rng: np.random.Generator) -> Floats:
    """Random angles in every quadrant, clear of the multiples of π/2 where amplitudes vanish."""
    return (rng.integers(0, 4, count) + rng.uniform(0.2, 0.8, count)) * math.pi / 2
