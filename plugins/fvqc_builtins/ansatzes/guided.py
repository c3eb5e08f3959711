"""The ansatz whose choices depend on earlier ones, and start from the costs."""

from dataclasses import dataclass, replace

from framework import Instance, Model, Plan
from fvqc_builtins.ansatzes.feasible import Synthesized

CONSTRUCTION = "guided, cheapest candidate first"


@dataclass
class Guided(Synthesized):
    """Tries the most promising candidates first, where they fit: a warm start for any model."""

    def build(self, instance: Instance) -> Plan:
        if (circuit := instance.guided_circuit()) is not None:
            return self.plan(circuit, CONSTRUCTION)
        return self.general(instance.model)

    def general(self, model: Model) -> Plan:
        from fvqc_builtins.constructions.general import guide_model

        circuit, dead_ends = guide_model(model)
        plan = self.plan(circuit, "guided by the rows, from the LP relaxation")
        return replace(plan, dead_ends=dead_ends)
