"""The ansatz of experiment=solve."""

from dataclasses import dataclass

import numpy as np

from framework import BranchingCircuit, Instance, Model, Objective, Plan, Sampler, Unsupported
from fvqc_builtins.ansatzes.feasible import describe_feasible
from fvqc_builtins.ansatzes.guided import CONSTRUCTION, Guided

# Up to this many variables, training finds the optimum from any circuit that it can sample well.
_FEW_VARIABLES = 64
# A guided circuit needs help if fewer of its untrained shots than this are feasible.
_SHOTS, _FEW_FEASIBLE = 2000, 40


@dataclass
class AutoAnsatz(Guided):
    """guided, but feasible where guided has dead ends and the model is small or very tight."""

    def build(self, instance: Instance) -> Plan:
        if (circuit := instance.guided_circuit()) is not None:
            return self.plan(circuit, CONSTRUCTION)
        small = len(instance.model.variables) <= _FEW_VARIABLES
        if small and (circuit := instance.feasible_circuit()) is not None:
            return self.plan(circuit, "forwarding operations")
        guided = self.general(instance.model)
        if not guided.dead_ends:
            return guided
        feasible = _count_feasible_shots(instance.model, guided)
        if not small and feasible >= _FEW_FEASIBLE:
            return guided
        try:
            return self.plan(*describe_feasible(instance, quick=not small or feasible > 0))
        except Unsupported:
            return guided


def _count_feasible_shots(model: Model, plan: Plan) -> int:
    circuit = plan.circuit
    assert isinstance(circuit, BranchingCircuit)
    walker, start = circuit.walker(), circuit.angles_for(circuit.start_probabilities())
    shots = walker.sample(start, _SHOTS, walker.coins(np.random.default_rng(0)))
    objective = Objective(model, plan, Sampler("branching", lambda _: shots), evaluations=0)
    return int(np.count_nonzero(objective.distances(shots) == 0))
