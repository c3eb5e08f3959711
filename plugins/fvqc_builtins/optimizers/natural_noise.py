"""How `natural` learns when nearly every shot has an error.

A damaged shot still runs back to tosses that are mostly right, and its cost is mostly that of the
solution which it set out to be. No single shot can be trusted, so this follows the mean gradient.
"""

import numpy as np

from framework import BranchingCircuit, Floats, Objective

# The step, in units of the usual one, and the least probability. Both fall to 0 with the budget.
_GAIN, _FLOOR = 10, 0.01


def descend(objective: Objective, probabilities: Floats, step: float) -> Floats:
    """Spend the whole budget, and return the probabilities."""
    circuit, budget = objective.circuit, objective.remaining
    assert isinstance(circuit, BranchingCircuit)
    walker = circuit.walker()
    for left in range(budget, 0, -1):
        shots = objective.evaluate(circuit.angles_for(probabilities)).shots
        costs, damage = objective.costs(shots), objective.distances(shots)
        # What the broken rows explain of a shot's cost says nothing of its tosses.
        if damage.std():
            costs = costs - damage * np.cov(costs, damage, bias=True)[0, 1] / damage.var()
        better = costs < np.median(costs)
        (reached, taken), (others, theirs) = (
            walker.tosses(shots, half) for half in (better, ~better)
        )
        # Errors pull the shares of both halves alike, so only their difference counts.
        slopes = (taken * others - theirs * reached) / np.maximum(reached + others, 1) ** 2 * 2
        rate, floor = _GAIN * step * left / budget, _FLOOR * (left - 1) / budget
        probabilities = (probabilities + rate * slopes).clip(floor, 1 - floor)
    return probabilities
