"""The paper's ansatz."""

from dataclasses import dataclass

from framework import BranchingCircuit, Instance, Plan, Unsupported, option


@dataclass
class Synthesized:
    """The options of an ansatz that is a branching circuit."""

    synthesis: str = option("paper", "lean takes fewer CNOTs.", choices=("paper", "lean"))
    reuse_ancilla: bool = option(False, "Measure, reset and reuse ancillas, for fewer qubits.")

    def plan(
        self, circuit: BranchingCircuit, construction: str, solutions: int | None = None
    ) -> Plan:
        built = circuit.synthesize(lean=self.synthesis == "lean", reuse_ancilla=self.reuse_ancilla)
        return Plan(built, construction=construction, solutions=solutions)


@dataclass
class Feasible(Synthesized):
    """Outputs every feasible solution and nothing else, by forwarding operations."""

    cardinality: str = option(
        "branching", "How d of n are chosen; xy uses XY mixers.", choices=("branching", "xy")
    )

    def build(self, instance: Instance) -> Plan:
        if self.cardinality == "branching":
            return self.plan(*describe_feasible(instance))
        if self.synthesis == "lean" or self.reuse_ancilla:
            raise Unsupported(
                "ansatz.cardinality=xy makes paths interfere, which lean synthesis and ancilla "
                "reuse do not allow. Use ansatz.cardinality=branching with them."
            )
        circuit, construction, solutions = describe_feasible(instance)
        construction += ", with XY mixers"
        return Plan(circuit.synthesize(xy=True), construction=construction, solutions=solutions)


def describe_feasible(
    instance: Instance, *, quick: bool = False
) -> tuple[BranchingCircuit, str, int | None]:
    """The circuit, how it was built, and the number of solutions if building it told that."""
    if (circuit := instance.feasible_circuit()) is not None:
        return circuit, "forwarding operations", None
    from fvqc_builtins.constructions.compiler import compile_model

    return compile_model(instance.model, quick=quick)
