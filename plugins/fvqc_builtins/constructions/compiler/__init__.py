"""Compile a fully feasible branching circuit from a model's constraints.

The model is split into independent parts. Each gets the first construction that fits it: one of the
paper's circuits, guards, or a token that moves through a decision diagram. Guards that need
counters wait for the diagram to prove too large, as it counts the solutions and so gives a start
near the uniform one. No construction reads the costs.
"""

import math

from framework import BranchingCircuit, InputError, Instance, Model, Unsupported
from fvqc_builtins.constructions.compiler.diagram import smallest_diagram
from fvqc_builtins.constructions.compiler.guards import add_guards, order_turns
from fvqc_builtins.constructions.compiler.presolve import Part, presolve
from fvqc_builtins.constructions.compiler.rows import infeasible
from fvqc_builtins.constructions.compiler.scratch import Scratch
from fvqc_builtins.constructions.compiler.structures import add_structure
from fvqc_builtins.constructions.compiler.traversal import add_traversal

# Limits on nodes before reduction: for all the diagrams of a circuit, for one that guards with
# counters could replace, and for those that only count solutions.
MAX_NODES = 2_000_000
MAX_NODES_BEFORE_COUNTERS = 250_000
MAX_COUNTING_NODES = 50_000

_SECONDS_TO_REFUTE = 3


def compile_model(model: Model, *, quick: bool = False) -> tuple[BranchingCircuit, str, int | None]:
    """A circuit whose support is the feasible set, its construction in words, and the set's size.

    The size is None unless a formula or a small diagram tells it. A `quick` caller has another
    circuit to fall back on, and wants only a small diagram.

    Raises:
        InputError: If the model is infeasible.
        Unsupported: If it needs a decision diagram of more than `MAX_NODES` nodes.

    >>> from framework import Constraint
    >>> path = [Constraint({"a": 1, "b": 1}, upper=1), Constraint({"b": 1, "c": 1}, upper=1)]
    >>> circuit, construction, solutions = compile_model(Model("abc", constraints=path))
    >>> circuit.qubits, construction, solutions
    (3, 'guards', 5)
    """
    fixed, free, parts = presolve(model)
    circuit = BranchingCircuit(len(model.variables))
    for v in sorted(fixed):
        if fixed[v]:
            circuit.flip(v)
    for v in free:
        circuit.branch(v)
    compiler = _Compiler(model, circuit, quick)
    for part in parts:
        compiler.add(part)
    rest = _count(compiler.uncounted)
    solutions = None if rest is None else rest * math.prod(compiler.counts) * 2 ** len(free)
    return circuit, _in_words(compiler.names, compiler.sizes, free), solutions


class _Compiler:
    """Adds parts to a circuit, which share its spare ancillas and the limits on nodes."""

    def __init__(self, model: Model, circuit: BranchingCircuit, quick: bool) -> None:
        self._model, self._scratch = model, Scratch(circuit)
        self._quick, self._patience = quick, MAX_NODES_BEFORE_COUNTERS
        self._nodes_left = MAX_NODES_BEFORE_COUNTERS if quick else MAX_NODES
        self.names: list[str] = []
        self.sizes: list[int] = []
        self.counts: list[int] = []
        self.uncounted: list[Part] = []

    def add(self, part: Part) -> None:
        if built := add_structure(self._scratch.circuit, part):
            self._note(part, *built)
        elif (turns := order_turns(part)) is None:
            if not self._add_diagram(part, self._nodes_left):
                raise (
                    Unsupported("No small diagram.") if self._quick else _refusal(self._model, part)
                )
        elif not any(row.needs_counter for row in part.rows):
            add_guards(self._scratch, part, turns)
            self._note(part, "guards", _count_lone_row(part))
        elif not self._add_diagram(part, min(self._nodes_left, self._patience)):
            self._patience //= 2  # So that many such parts take little longer than one.
            add_guards(self._scratch, part, turns)
            self._note(part, "guards with counters", None)

    def _add_diagram(self, part: Part, limit: int) -> bool:
        diagram = smallest_diagram(part, limit)
        if diagram is None:
            return False
        if not diagram.nodes:
            raise infeasible("no solution meets all its constraints")
        add_traversal(self._scratch, diagram)
        self._nodes_left -= diagram.work
        self.sizes.append(diagram.nodes)
        self.counts.append(diagram.count_solutions())
        return True

    def _note(self, part: Part, name: str, solutions: int | None) -> None:
        self.names.append(name)
        if solutions is None:
            self.uncounted.append(part)
        else:
            self.counts.append(solutions)


def _count_lone_row(part: Part) -> int | None:
    """The solutions of a single clique or clause."""
    if len(part.rows) > 1:
        return None
    size = len(part.variables)
    return size + 1 if part.rows[0].is_clique else 2**size - 1


def _count(parts: list[Part]) -> int | None:
    """The solutions of these parts together, if small diagrams tell."""
    count, budget = 1, MAX_COUNTING_NODES
    for part in parts:
        diagram = smallest_diagram(part, budget)
        if diagram is None:
            return None
        count, budget = count * diagram.count_solutions(), budget - diagram.work
    return count


def _refusal(model: Model, part: Part) -> InputError:
    """Ask the exact solver first, so that an infeasible model is called so at any size."""
    Instance(Model(model.variables, constraints=model.constraints)).solve_exactly(
        _SECONDS_TO_REFUTE
    )
    return Unsupported(
        f"The constraints on {len(part.variables):,} linked variables, starting with "
        f'"{model.variables[part.variables[0]]}", need a decision diagram beyond the limit of '
        f"{MAX_NODES:,} nodes. Use ansatz=guided with optimizer=natural, as experiment=solve does: "
        "it takes any model, and counts the shots that are infeasible."
    )


def _in_words(names: list[str], sizes: list[int], free: list[int]) -> str:
    names = list(dict.fromkeys(names))
    if sizes:
        diagrams = "a reduced diagram" if len(sizes) == 1 else f"{len(sizes):,} reduced diagrams"
        names.append(f"{diagrams} of {sum(sizes):,} nodes")
    if not names:
        return "a rotation for each free variable" if free else "the only feasible solution"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
