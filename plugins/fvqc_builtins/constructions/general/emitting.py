"""The gates of the turns. None has more than two controls."""

from framework import BranchingCircuit
from fvqc_builtins.constructions.compiler.scratch import Scratch, Undo, given
from fvqc_builtins.constructions.general.roles import Roles
from fvqc_builtins.constructions.general.tallies import Tally, make_tallies
from fvqc_builtins.constructions.general.turns import Turn


def add_turns(circuit: BranchingCircuit, roles: Roles, turns: list[Turn]) -> bool:
    """Returns False if no shot can come to a dead end, as each variable has a value that fits."""
    scratch, dead_ends = Scratch(circuit), False
    tallies = make_tallies(scratch, roles.rows)
    for turn in turns:
        v = turn.variable
        sides = {literal: [tallies[at] for at in roles.uses[literal]] for literal in (v, ~v)}
        blocked = [any(tally.may_block(q) for tally in side) for q, side in sides.items()]
        with scratch.undoing() as undo:
            if product := roles.product_of(v):
                literal, factors = product
                circuit.flip(v, **given(scratch.narrow(factors, 2, undo)))
                if literal < 0:
                    circuit.flip(v)
            else:
                # In an equation, a 1 that fits is also needed.
                balanced = not roles.equations.isdisjoint(roles.uses[~v])
                _decide(scratch, turn._replace(spare=None) if balanced else turn, sides, undo)
        dead_ends |= any(blocked) if product else all(blocked)
        for literal, side in sides.items():
            for tally in side:
                tally.add(literal)
    return dead_ends


def _decide(scratch: Scratch, turn: Turn, sides: dict[int, list[Tally]], undo: Undo) -> None:
    """Set the variable where only 1 fits, and toss it where both values do."""
    circuit, v = scratch.circuit, turn.variable
    one, zero = ([q for tally in sides[side] for q in tally.fits(side)] for side in (v, ~v))
    one = scratch.narrow(_distinct(one), 1 if sides[~v] else 2, undo)
    zero = scratch.narrow(_distinct(zero), 1, undo)
    if zero and _can_hold(forced := [*one, ~zero[0]]):
        circuit.flip(v, **given(_distinct(forced)))
    cases: list[tuple[list[int], float]] = [([], turn.start)]
    if turn.spare is not None:
        met = [tally.is_met(undo) for tally in sides[~v] if tally.may_overflow(tally.owed)]
        if met and None not in met:
            [idle] = scratch.narrow(_distinct([q for q in met if q is not None]), 1, undo)
            cases = [([~idle], turn.start), ([idle], turn.spare)]
    for case, start in cases:
        if _can_hold(controls := [*one, *zero, *case]):
            angle = circuit.angle(start=start, scale=-2 if controls else 1)
            circuit.branch(v, angle=angle, **given(scratch.narrow(_distinct(controls), 2, undo)))


def _distinct(literals: list[int]) -> list[int]:
    return list(dict.fromkeys(literals))


def _can_hold(literals: list[int]) -> bool:
    return set(literals).isdisjoint(~literal for literal in literals)
