"""A guided circuit for any model.

Variables take turns. At each, if one value would break a row, the other is taken; if both fit, it
is tossed; and if neither does, the shot is at a dead end, and goes on with 0. So every feasible
solution can occur, and training has to learn to avoid the dead ends. The order and the start come
from the costs and the LP relaxation: a classical warm start.
"""

from framework import BranchingCircuit, Model
from fvqc_builtins.constructions.compiler.presolve import presolve
from fvqc_builtins.constructions.general.emitting import add_turns
from fvqc_builtins.constructions.general.relaxation import Relaxation
from fvqc_builtins.constructions.general.roles import find_roles
from fvqc_builtins.constructions.general.turns import plan_turns


def guide_model(model: Model) -> tuple[BranchingCircuit, bool]:
    """The circuit, and whether it may have dead ends.

    Raises:
        InputError: If fixing variables, or the relaxation, shows the model to be infeasible.
    """
    fixed, _, parts = presolve(model)
    circuit = BranchingCircuit(len(model.variables))
    for v in sorted(fixed):
        if fixed[v]:
            circuit.flip(v)
    rows = [row for part in parts for row in part.rows]
    roles = find_roles(model, fixed, rows)
    turns = plan_turns(roles, Relaxation(model, fixed, rows))
    return circuit, add_turns(circuit, roles, turns)
