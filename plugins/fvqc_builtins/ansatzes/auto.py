"""The ansatz of experiment=solve: the guided circuit, unless a fully feasible one promises more.

Attributes:
    _FEW_VARIABLES: Up to here training needs no warm start, so a feasible circuit is preferred.
        More avoids dead ends on larger models, and gives up the costs' guidance there.
    _PROBE_SHOTS, _FEW_FEASIBLE: The compiler is also tried if fewer than so many of these untrained
        guided shots are feasible. More rescues more tight models, and spends time on compiling.
"""

from dataclasses import dataclass

import numpy as np

from framework import BranchingCircuit, Instance, Model, Objective, Plan, Sampler, Unsupported
from fvqc_builtins.ansatzes.feasible import describe_feasible, own_feasible
from fvqc_builtins.ansatzes.guided import Guided, general_guided, own_guided
from fvqc_builtins.constructions import Construction

_FEW_VARIABLES = 64
_PROBE_SHOTS = 2000
_FEW_FEASIBLE = 40


@dataclass
class AutoAnsatz(Guided):
    """guided, but feasible where guided has dead ends and the model is small or very tight."""

    def build(self, instance: Instance) -> Plan:
        return self.rebuild(instance, 3)

    def rebuild(self, instance: Instance, revision: int) -> Plan:
        """The plan as it was at a `revision`. It says the first revision that gives it."""
        small = len(instance.model.variables) <= _FEW_VARIABLES
        if own := own_guided(instance) or (own_feasible(instance) if small else None):
            return self.plan(own)
        large = not (small or instance.model.recourse)  # The fitted circuits read a quadratic.
        if revision > 1 and large and (fitted := _fitted(instance.model)):
            return self.plan(fitted)
        guided = self.plan(general_guided(instance, fitted=revision > 2 and large))
        if not guided.dead_ends:
            return guided
        feasible = _count_feasible_shots(instance.model, guided)
        if not small and feasible >= _FEW_FEASIBLE:
            return guided
        try:
            compiled = describe_feasible(instance, quick=not small or feasible > 0)
        except Unsupported:
            return guided
        return self.plan(compiled._replace(bound=guided.bound))


def _fitted(model: Model) -> Construction | None:
    """The guided circuits for a lone Σ x = d and for a sparse cost. Revision 1 had neither."""
    from fvqc_builtins.constructions.general import guide_choice
    from fvqc_builtins.constructions.general.couplings import guide_by_couplings

    return guide_choice(model) if model.constraints else guide_by_couplings(model)


def _count_feasible_shots(model: Model, plan: Plan) -> int:
    """Of the rows in bits, which are all that a feasible circuit could keep."""
    circuit, model = plan.circuit, model.recourse.master if model.recourse else model
    assert isinstance(circuit, BranchingCircuit)
    walker, start = circuit.walker(), circuit.angles_for(circuit.start_probabilities())
    shots = walker.sample(start, _PROBE_SHOTS, walker.coins(np.random.default_rng(0)))
    objective = Objective(model, plan, Sampler("branching", lambda _: shots), evaluations=0)
    return int(np.count_nonzero(objective.distances(shots) == 0))
