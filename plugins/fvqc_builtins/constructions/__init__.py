"""How circuits are built: forwarding operations, guided circuits, and the constraint compiler."""

import math
from typing import NamedTuple

from framework import BranchingCircuit


class Construction(NamedTuple):
    """A circuit, and what building it told.

    Attributes:
        circuit: Before any choice of synthesis.
        words: How it was built, for people. Stored results hold them, so they must not change.
        solutions: The number of feasible solutions, if it is known.
        compiled: Whether the compiler made it, which has to choose an order of the variables.
        guarded: Whether it has guards, whose even probabilities are only estimates.
        dead_ends: Whether a shot can be infeasible.
        revision: The first `Plan.revision` of `auto` that gives it.
        bound: As in `Plan`.
    """

    circuit: BranchingCircuit
    words: str
    solutions: int | None = None
    compiled: bool = False
    guarded: bool = False
    dead_ends: bool = False
    revision: int = 1
    bound: float = -math.inf
