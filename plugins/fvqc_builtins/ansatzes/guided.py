"""The ansatz whose choices depend on earlier ones, and start from the costs."""

from dataclasses import dataclass

from framework import Instance, Plan
from fvqc_builtins.ansatzes.feasible import Synthesized
from fvqc_builtins.constructions import Construction


@dataclass
class Guided(Synthesized):
    """Tries the most promising candidates first, where they fit: a warm start for any model."""

    def build(self, instance: Instance) -> Plan:
        return self.plan(own_guided(instance) or general_guided(instance))


def own_guided(instance: Instance) -> Construction | None:
    """The problem's own circuit, as those of `constructions.guiding`, if it has one."""
    circuit = instance.guided_circuit()
    return None if circuit is None else Construction(circuit, "guided, cheapest candidate first")


def general_guided(instance: Instance, *, fitted: bool = False) -> Construction:
    """The circuit of `constructions.general`, which takes any model."""
    from fvqc_builtins.constructions.general import guide_model

    return guide_model(instance.model, fitted=fitted)
