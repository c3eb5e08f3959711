"""What a circuit's shots say, next to the optimum; and what a penalty is worth."""

import math
from typing import Any, NamedTuple

import numpy as np

from framework.components.plan import Plan
from framework.model.model import Model
from framework.model.quadratic import Quadratic
from framework.model.scorer import Scorer
from framework.shots.packed import Shots
from framework.training.reference import Reference

TOP = 8
MAX_BRUTE_FORCE = 20


class Outcome(NamedTuple):
    feasible_probability: float
    optimal_probability: float | None
    top_solutions: list[dict[str, Any]]
    likeliest_feasible: Any


def assess(model: Model, shots: Shots, reference: Reference) -> Outcome:
    """Score a final circuit by its shots, adding up those that differ in ancillas alone."""
    scores, size = Scorer(model)(shots), len(model.variables)
    feasible, optimal = scores.feasible, None
    if reference.optimum is not None:
        optimal = feasible & (
            scores.energies <= model.sign * reference.optimum + reference.tolerance
        )
    _, firsts, groups = np.unique(
        _fingerprints(shots, size), return_index=True, return_inverse=True
    )
    shares = np.bincount(groups, shots.weights).astype(float)
    shares /= shares.sum()
    order = np.lexsort((scores.energies[firsts], -shares))
    top = []
    for group in order[:TOP]:
        solution = shots.shot(firsts[group])[:size]
        if shares[group] > 0:
            top.append(
                {
                    "probability": float(shares[group]),
                    "cost": model.cost(solution),
                    "feasible": bool(feasible[firsts[group]]),
                    "optimal": None if optimal is None else bool(optimal[firsts[group]]),
                    "solution": model.names(solution),
                }
            )
    usable = firsts[order][feasible[firsts[order]] & (shares[order] > 0)]
    likeliest = shots.shot(usable[0])[:size] if len(usable) else None
    optimal_share = None if optimal is None else shots.share(optimal)
    return Outcome(shots.share(feasible), optimal_share, top, likeliest)


def _fingerprints(shots: Shots, size: int) -> Any:
    """Equal for shots with equal variables: two sums with random weights, as a complex number."""
    diagonal = np.arange(size, dtype=np.int32).repeat(2).reshape(-1, 2)
    weights = np.random.default_rng(0).random((2, size))
    real, imaginary = (Quadratic(diagonal, row).on_shots(shots) for row in weights)
    return real + 1j * imaginary


class PenaltyAudit(NamedTuple):
    """Above λ = `needed` every ground state is an optimum. The range is that of the energy."""

    needed: float | None = None
    energy_range: list[float] | None = None


def audit_penalty(model: Model, plan: Plan) -> PenaltyAudit:
    """Try every bit string of a penalised plan, if there are few enough."""
    if plan.violation is None or (qubits := Scorer(model, plan.violation).qubits) > MAX_BRUTE_FORCE:
        return PenaltyAudit()
    states = Shots.from_probabilities(np.ones(2**qubits))
    costs = (model.objective * model.sign).on_shots(states)
    violations, scores = plan.violation.on_shots(states), Scorer(model)(states)
    energies, infeasible = costs + plan.penalty * violations, ~scores.feasible
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = ((scores.lowest - costs[infeasible]) / violations[infeasible]).max(initial=0.0)
    span = [float(energies.min()), float(energies.max())]
    return PenaltyAudit(float(needed) if math.isfinite(needed) else None, span)
