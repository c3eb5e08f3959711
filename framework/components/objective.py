"""What an optimizer sees: angles in, energy out, within a budget."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from framework.arrays import Floats
from framework.branching.circuit import BranchingCircuit
from framework.components import gradients
from framework.components.plan import Plan, Sampler, must_learn_feasibility
from framework.errors import InputError
from framework.model.model import Model
from framework.shots.packed import Shots

if TYPE_CHECKING:
    from framework.branching.walker import Walker
    from framework.model.scorer import Scores


class BudgetSpent(Exception):
    """Raised by an evaluation past the budget, or by an observer to end the training early.

    If it escapes from the optimizer, the best angles so far are kept.
    """


class Evaluation(NamedTuple):
    """What one evaluation gave.

    Attributes:
        shots: The circuit's shots.
        energies: The energy of each, which is infinite where post-selection dropped it.
        value: Their mean, or their CVaR.
    """

    shots: Shots
    energies: Floats
    value: float


class Objective:
    """The energy of a circuit, from fresh shots at every call.

    A shot x has the energy sign · cost(x) + λ · violation(x). With `cvar` = α < 1, the value is the
    mean of the lowest share α of the energies (Barkoutsos et al., Quantum 4, 256, 2020).

    Args:
        model: Gives the cost and the constraints.
        plan: Gives the circuit, and any penalty.
        sampler: Runs that circuit.
        evaluations: The budget.
        cvar: α.
        postselect: Whether to drop infeasible shots, unless training needs them.
        report: Is called with the value of each evaluation.

    Attributes:
        circuit: The circuit being trained.
        bound: The plan's. A shot with this energy is optimal, if it is feasible.
        remaining: The evaluations left.
        noisy: Whether a shot may be one that the circuit cannot give.
        trace: The value of each evaluation so far.
        best_angles: The angles that gave the lowest of those.
        sampled: Whether the last evaluation came from shots, and not from exact probabilities.
        gradient_method: How the last gradient was taken, in words.
        start_is_given: Whether the start is the user's `initial_angles`, and no random draw.
    """

    start_is_given = False

    def __init__(
        self,
        model: Model,
        plan: Plan,
        sampler: Sampler,
        *,
        evaluations: int,
        cvar: float = 1.0,
        postselect: bool = False,
        report: Callable[[float], None] | None = None,
    ) -> None:
        from framework.model.scoring import scorer_of

        self.circuit, self.bound = plan.circuit, plan.bound
        self.remaining = evaluations
        self.noisy = sampler.noisy
        self.trace: list[float] = []
        self._sampler, self._cvar = sampler, cvar
        self._postselect = postselect and not must_learn_feasibility(plan)
        self._report = report
        self._scorer = scorer_of(model, plan.violation and plan.violation * plan.penalty)
        self._scored: tuple[object, Scores] | None = None
        self._measured: tuple[Shots, Floats] | None = None
        self.sampled = False
        self.gradient_method: str | None = None
        self._walker: Walker | None = None
        self.best_angles = np.zeros(plan.circuit.parameters)
        self._best_value = math.inf

    @property
    def cvar(self) -> float:
        """The best share of the shots, whose mean is the value; 1 for all of them."""
        return self._cvar

    def __call__(self, angles: ArrayLike) -> float:
        """Spend one evaluation at `angles`, and return its value. Raises as `evaluate` does."""
        return self.evaluate(angles).value

    def evaluate(self, angles: ArrayLike, *, best: float = 1.0) -> Evaluation:
        """Spend one evaluation at `angles`, and return its shots as well as its value.

        Args:
            angles: One for each parameter.
            best: The share of the shots, from the lowest energy, that the optimizer will read. If
                linear programs complete the shots, most others are then left unsolved. Those have
                an infinite energy and distance, and count in the value with a lower bound.

        Raises:
            BudgetSpent: If no evaluation is left.
            InputError: If the angles are not finite, or not one for each parameter.
        """
        point = self._charge(angles)
        return self._record(point, self._sampler.sample(point), best)

    def batch(self, points: Sequence[ArrayLike]) -> list[float]:
        """Spend one evaluation on each of `points`, in one job if it can, and return the values."""
        return [evaluation.value for evaluation in self._evaluate_all(points)]

    def gradient(self, angles: ArrayLike) -> tuple[float, Floats]:
        """The value and its gradient, also with `cvar` or `postselect`.

        This spends one evaluation on a branching circuit with no noise, and on exact probabilities
        from a simulator that has an adjoint. Otherwise it also spends one on each further circuit
        run, of which there are at least two an angle. Sampled gradients of the plain mean are
        unbiased, except that QAOA takes differences.

        Args:
            angles: Where to take it.

        Returns:
            The value, and its slope in each angle.

        Raises:
            BudgetSpent: If the evaluations that are left do not suffice.
        """
        point = self._charge(angles)
        shots, energies, value = self._record(point, self._sampler.sample(point))
        slopes = gradients.sensitivity(energies, shots.weights, self._cvar, value)
        if shots.weights is not None and self._sampler.adjoint:
            self.gradient_method = "adjoint, charged as one evaluation, which no device can do"
            return value, self._sampler.adjoint(point, slopes(energies))
        if (found := self._gradient_from_tosses(point, shots, slopes(energies))) is not None:
            return value, found
        return value, self._gradient_from_probes(point, shots, slopes)

    def note_restart(self) -> None:
        """Say that the next evaluation begins a new attempt, so that plots can mark the jump."""

    def distances(self, shots: Shots) -> Floats:
        """How far each of `shots` is from feasible: 0, or about the number of broken rows."""
        if self._measured is None or self._measured[0] is not shots:
            self._measured = shots, self._scorer.distances(shots)
        return self._measured[1]

    def costs(self, shots: Shots) -> Floats:
        """sign · cost of each of `shots`, feasible or not."""
        return self._scorer.costs(shots)

    def _evaluate_all(self, points: Iterable[ArrayLike]) -> Iterator[Evaluation]:
        if self._sampler.sample_many is None or len(points := list(points)) > self.remaining:
            return map(self.evaluate, points)
        charged = [self._charge(point) for point in points]
        drawn = self._sampler.sample_many(charged)
        return (self._record(*pair) for pair in zip(charged, drawn, strict=True))

    def _gradient_from_tosses(self, point: Floats, shots: Shots, slopes: Floats) -> Floats | None:
        """None unless the circuit is a branching one, and every shot tells its tosses."""
        circuit = self.circuit
        if not (isinstance(circuit, BranchingCircuit) and circuit.has_gates_of(BranchingCircuit)):
            return None
        walker = self._walker = self._walker or circuit.walker()
        # The value is the baseline. It holds each shot's own energy, whence n − 1.
        shares = 1 / max(shots.count - 1, 1) if shots.weights is None else shots.weights
        try:
            if self.noisy and not walker.clean(shots).all():
                return None
            tosses = walker.tosses(shots, slopes * shares)
        except ValueError:  # A simulator has left out the ancillas.
            return None
        self.gradient_method = "the score function" if shots.weights is None else "from the paths"
        return gradients.from_tosses(circuit, point, *tosses)

    def _gradient_from_probes(
        self, point: Floats, shots: Shots, slopes: Callable[[Floats], Floats]
    ) -> Floats:
        probes, method = self._shifts, "parameter shifts"
        if probes is None:
            count = shots.count if shots.weights is None else None
            probes = gradients.central_differences(self.circuit, count)
            method = "biased " * bool(count) + "central differences"
        if len(probes) > self.remaining and self.gradient_method is None:
            logging.getLogger("framework").warning(
                f"One gradient by {method} takes {1 + len(probes):,} evaluations, "
                f"and the budget has {1 + self.remaining:,} left, so no step is taken. Raise "
                "evaluations, or use optimizer=spsa."
            )
        if len(probes) > self.remaining:
            raise BudgetSpent
        self.gradient_method = f"{method}, at {1 + len(probes):,} evaluations each"
        places, gradient = np.arange(len(point)), np.zeros(len(point))
        moved = self._evaluate_all(point + shift * (places == at) for at, shift, _ in probes)
        for (at, _, factor), (there, energies, _) in zip(probes, moved, strict=True):
            gradient[at] += factor * np.average(slopes(energies), weights=there.weights)
        return gradient

    @cached_property
    def _shifts(self) -> list[gradients.Probe] | None:
        return gradients.parameter_shifts(self.circuit)

    def _charge(self, angles: ArrayLike) -> Floats:
        if self.remaining < 1:
            raise BudgetSpent
        point = np.array(angles, dtype=float)
        if point.shape != (self.circuit.parameters,) or not math.isfinite(point.sum()):
            raise InputError(f"The optimizer must give {self.circuit.parameters} finite angles.")
        self.remaining -= 1
        return point

    def _score(self, shots: Shots, best: float) -> Scores:
        # Exact simulators often hand over the same bit strings with new weights.
        if shots.weights is not None and self._scored and self._scored[0] is shots.bits:
            return self._scored[1]
        scores = self._scorer(shots, best)
        if shots.weights is not None:
            self._scored = shots.bits, scores
        return scores

    def _record(self, angles: Floats, shots: Shots, best: float = 1.0) -> Evaluation:
        scores = self._score(shots, best)
        energies, value, self.sampled = scores.energies, scores.mean, shots.weights is None
        if self._postselect:
            energies = np.where(scores.feasible, energies, math.inf)
        if self._postselect or self._cvar < 1 or shots.weights is not None:
            value = _tail_mean(energies, shots.weights, self._cvar, self._scorer.ceiling)
        if value < self._best_value:
            self._best_value, self.best_angles = value, angles
        self.trace.append(value)
        if self._report:
            self._report(value)
        if scores.unsolved is not None:
            energies = np.where(scores.unsolved, math.inf, energies)
        return Evaluation(shots, energies, value)


def _tail_mean(energies: Floats, weights: Floats | None, share: float, otherwise: float) -> float:
    """The mean of the lowest `share` of the finite energies (CVaR), or `otherwise` if none is."""
    weights = np.ones(len(energies)) if weights is None else weights
    if not (kept := np.isfinite(energies)).all():
        energies, weights = energies[kept], weights[kept]
    mass = share * weights.sum()
    if mass <= 0:
        return otherwise
    if share < 1:
        order = np.argsort(energies, kind="stable")
        energies, weights = energies[order], weights[order]
        weights = np.clip(mass - (weights.cumsum() - weights), 0, weights)
    return float((energies * weights).sum() / weights.sum())
