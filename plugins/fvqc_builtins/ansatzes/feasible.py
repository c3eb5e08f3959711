"""The paper's ansatz, from `constructions.forwarding` or else `constructions.compiler`."""

from dataclasses import dataclass

from framework import Instance, Plan, Unsupported, option
from fvqc_builtins.constructions import Construction


@dataclass
class Synthesized:
    """The options of an ansatz that is a branching circuit."""

    synthesis: str = option("paper", "lean takes fewer CNOTs.", choices=("paper", "lean"))
    reuse_ancilla: bool = option(False, "Measure, reset and reuse ancillas, for fewer qubits.")

    def plan(self, built: Construction, *, xy: bool = False) -> Plan:
        lean, words = self.synthesis == "lean", built.words + (", with XY mixers" if xy else "")
        circuit = built.circuit.synthesize(lean=lean, reuse_ancilla=self.reuse_ancilla, xy=xy)
        return Plan(
            circuit,
            construction=words,
            solutions=built.solutions,
            dead_ends=built.dead_ends,
            revision=built.revision,
            bound=built.bound,
        )


@dataclass
class Feasible(Synthesized):
    """Outputs every feasible solution and nothing else, by forwarding operations."""

    cardinality: str = option(
        "branching", "How d of n are chosen; xy uses XY mixers.", choices=("branching", "xy")
    )

    def build(self, instance: Instance) -> Plan:
        xy = self.cardinality == "xy"
        if xy and (self.synthesis == "lean" or self.reuse_ancilla):
            raise Unsupported(
                "ansatz.cardinality=xy makes paths interfere, which lean synthesis and ancilla "
                "reuse do not allow. Use ansatz.cardinality=branching with them."
            )
        return self.plan(describe_feasible(instance), xy=xy)


def own_feasible(instance: Instance) -> Construction | None:
    """The problem's own forwarding operations, if it has any."""
    circuit = instance.feasible_circuit()
    return None if circuit is None else Construction(circuit, "forwarding operations")


def describe_feasible(instance: Instance, *, quick: bool = False) -> Construction:
    """The problem's own circuit, or else one compiled as `compile_model` does."""
    if own := own_feasible(instance):
        return own
    from fvqc_builtins.constructions.compiler import compile_model

    return compile_model(instance.model, quick=quick)
