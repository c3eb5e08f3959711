"""What a circuit's shots say, next to the optimum; and what a penalty is worth."""

import math
from typing import Any, NamedTuple

import numpy as np

from framework.arrays import Floats, Solution
from framework.components.objective import Evaluation
from framework.components.plan import Plan
from framework.model.model import Model
from framework.model.quadratic import Quadratic
from framework.model.scoring import scorer_of
from framework.model.ties import rounding, sharpen
from framework.shots.packed import Shots
from framework.training.reference import Reference

TOP = 8
MAX_BRUTE_FORCE = 20


class Outcome(NamedTuple):
    """`energies` is infinite for an infeasible shot, and `top` holds the shots' indices."""

    shots: Shots
    energies: Floats
    feasible_probability: float
    top: dict[int, dict[str, Any]]
    likeliest_feasible: Solution | None

    def share_within(self, level: float) -> float:
        """The share of the shots that are feasible and have at most this energy."""
        return self.shots.share(self.energies <= level)

    def top_solutions(self, level: float | None) -> list[dict[str, Any]]:
        """The most frequent solutions. Those within `level` are optimal."""
        return [
            found | {"optimal": None if level is None else bool(self.energies[at] <= level)}
            for at, found in self.top.items()
        ]


def assess(model: Model, shots: Shots) -> Outcome:
    """Score a final circuit by its shots, adding up those that differ in ancillas alone."""
    scores, size = scorer_of(model)(shots), len(model.variables)
    feasible = scores.feasible
    firsts, groups = _distinct(shots, size)
    shares = np.bincount(groups, shots.weights).astype(float)
    shares /= shares.sum()
    order = np.lexsort((scores.energies[firsts], -shares))
    top = {}
    for group in order[:TOP]:
        solution = shots.shot(firsts[group])[:size]
        if shares[group] > 0:
            top[int(firsts[group])] = {
                "probability": float(shares[group]),
                "cost": model.cost(solution),
                "feasible": bool(feasible[firsts[group]]),
                "optimal": None,
                "solution": model.names(solution),
            }
    usable = firsts[order][feasible[firsts[order]] & (shares[order] > 0)]
    likeliest = shots.shot(usable[0])[:size] if len(usable) else None
    energies = np.where(feasible, scores.energies, math.inf)
    energies = sharpen(model, shots, firsts, energies[firsts])[groups]
    return Outcome(shots, energies, shots.share(feasible), top, likeliest)


class StartEnd(NamedTuple):
    """Where one of several starts ended: its feasible shots' energies, and the share at each."""

    evaluations: int
    final_energy: float
    energies: Floats
    shares: Floats

    def as_fields(self, level: float | None) -> dict[str, Any]:
        """Energies within `level` are optimal."""
        optimal = None if level is None else float(self.shares[self.energies <= level].sum())
        return {
            "evaluations": self.evaluations,
            "final_energy": self.final_energy,
            "feasible_probability": min(float(self.shares.sum()), 1.0),
            "optimal_probability": optimal and min(optimal, 1.0),
        }


def start_end(model: Model, measured: Evaluation, evaluations: int) -> StartEnd:
    shots = measured.shots
    scores = scorer_of(model)(shots)
    weights = np.ones(shots.count) if shots.weights is None else shots.weights
    energies, levels = np.unique(scores.energies[scores.feasible], return_inverse=True)
    shares = np.bincount(levels, weights[scores.feasible]) / weights.sum()
    return StartEnd(evaluations, measured.value, energies, shares)


def list_shots(model: Model, shots: Shots, reference: Reference) -> list[dict[str, Any]]:
    """A row for each shot. Equal shots share their `solution` and `values`."""
    rows, groups = list_solutions(model, shots, reference)
    return [rows[group].copy() for group in groups]


def list_solutions(
    model: Model, shots: Shots, reference: Reference
) -> tuple[list[dict[str, Any]], list[int]]:
    """A row for each solution among the shots, and for each shot the place of its row."""
    size, feasible, rows = len(model.variables), scorer_of(model)(shots).feasible, []
    firsts, groups = _distinct(shots, size)
    for at in firsts:
        solution = shots.shot(at)[:size]
        cost, optimal = model.cost(solution), None
        if reference.optimum is not None:
            excess = model.sign * (cost - reference.optimum)
            optimal = bool(feasible[at]) and excess <= (
                reference.tolerance or rounding(model, solution)
            )
        rows.append(
            {
                "cost": cost,
                "feasible": bool(feasible[at]),
                "optimal": optimal,
                "solution": model.names(solution),
                "values": own_values(model, solution),
            }
        )
    return rows, groups.tolist()


def own_values(model: Model, solution: Solution) -> dict[str, float]:
    """The user's own variables that are not 0."""
    if type(model) is Model:  # Few of its bits are 1, so this is much quicker.
        return dict.fromkeys(model.names(solution), 1)
    return {name: value for name, value in model.values(solution).items() if value}


def _distinct(shots: Shots, size: int) -> tuple[Any, Any]:
    """The first shot of each group with equal variables, and the group of each shot.

    Two sums with random weights tell the groups apart.
    """
    diagonal = np.arange(size, dtype=np.int32).repeat(2).reshape(-1, 2)
    weights = np.random.default_rng(0).random((2, size))
    sums = [Quadratic(diagonal, row).on_shots(shots) for row in weights]
    order, opens = np.lexsort(sums[::-1]), np.arange(shots.count) == 0
    while sums:  # An exact run has millions of shots, so each sum is freed once it is used.
        opens[1:] |= np.diff(sums.pop()[order]) != 0
    groups = np.empty(shots.count, np.int32)
    groups[order] = opens.cumsum(dtype=np.int32) - 1
    return order[opens], groups


class PenaltyAudit(NamedTuple):
    """Above λ = `needed` every ground state is an optimum. The range is that of the energy."""

    needed: float | None = None
    energy_range: list[float] | None = None


def audit_penalty(model: Model, plan: Plan) -> PenaltyAudit:
    """Try every bit string of a penalised plan, if there are few enough."""
    if (
        plan.violation is None
        or (qubits := scorer_of(model, plan.violation).qubits) > MAX_BRUTE_FORCE
    ):
        return PenaltyAudit()
    states = Shots.from_probabilities(np.ones(2**qubits))
    costs = (model.objective * model.sign).on_shots(states)
    violations, scores = plan.violation.on_shots(states), scorer_of(model)(states)
    energies, infeasible = costs + plan.penalty * violations, ~scores.feasible
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = ((scores.lowest - costs[infeasible]) / violations[infeasible]).max(initial=0.0)
    span = [float(energies.min()), float(energies.max())]
    return PenaltyAudit(float(needed) if math.isfinite(needed) else None, span)
