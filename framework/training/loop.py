"""Train a prepared instance: every start, and in each every plan."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from framework import clock
from framework.arrays import Floats, Solution
from framework.components.objective import BudgetSpent, Evaluation, Objective
from framework.components.plan import Plan, Sampler
from framework.jobs.job import Stream
from framework.model.scorer import Scores
from framework.shots.packed import Shots
from framework.training.preparing import Prepared, make_sampler


@dataclass
class Log:
    """The host's record of an instance's evaluations, over all its starts and plans."""

    report: Callable[[int, float], None] | None = None
    trace: list[float] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    best_shot: Solution | None = None
    best_energy: float = math.inf
    # Kept only until a shot is feasible.
    nearest_miss: Solution | None = None
    nearest_distance: float = math.inf

    def count(self, energy: float) -> None:
        self.trace.append(energy)
        if self.report:
            self.report(len(self.trace), energy)

    def note_restart(self) -> None:
        if self.trace and len(self.trace) + 1 not in self.restarts[-1:]:
            self.restarts.append(len(self.trace) + 1)


class Logged(Objective):
    """An objective that also writes to a `Log`."""

    def __init__(
        self, prepared: Prepared, plan: Plan, sampler: Sampler, evaluations: int, log: Log
    ) -> None:
        model, settings = prepared.instance.model, prepared.setup.settings
        super().__init__(
            model,
            plan,
            sampler,
            evaluations=evaluations,
            cvar=settings.cvar,
            postselect=settings.postselect,
            report=log.count,
        )
        self._log, self._variables = log, len(model.variables)

    def measure(self, angles: Floats) -> Evaluation:
        """Evaluate outside the budget and the trace, once training is over."""
        self.remaining, self._report = 1, None
        return self.evaluate(angles)

    def note_restart(self) -> None:
        self._log.note_restart()

    def _score(self, shots: Shots) -> Scores:
        scores, log = super()._score(shots), self._log
        if shots.weights is None and scores.lowest < log.best_energy:
            log.best_energy = scores.lowest
            log.best_shot = shots.shot(scores.best)[: self._variables]
        elif shots.weights is None and log.best_shot is None:
            nearest = int((distances := self.distances(shots)).argmin())
            if distances[nearest] < log.nearest_distance:
                log.nearest_distance = distances[nearest]
                log.nearest_miss = shots.shot(nearest)[: self._variables]
        return scores


class Trained(NamedTuple):
    """The best start: its last plan, the angles of all its plans, and fresh shots at those."""

    plan: Plan
    sampler: Sampler
    angles: Floats
    final: Evaluation
    log: Log
    seconds: float


class _Start(NamedTuple):
    plan: Plan
    sampler: Sampler
    objective: Logged
    angles: list[Floats]


def train(prepared: Prepared, log: Log) -> Trained:
    began = clock.now()
    draws, moves = prepared.stream(Stream.ANGLES), prepared.stream(Stream.OPTIMIZER)
    starts = (_start(prepared, log, draws, moves) for _ in range(prepared.setup.settings.starts))
    plan, sampler, objective, angles = min(starts, key=lambda start: start.objective.trace[-1:])
    final = objective.measure(angles[-1])
    return Trained(plan, sampler, np.concatenate(angles), final, log, clock.now() - began)


def _start(
    prepared: Prepared, log: Log, draws: np.random.Generator, moves: np.random.Generator
) -> _Start:
    plan, sampler, trained = prepared.plans[0], prepared.sampler, []
    log.note_restart()
    for budget in prepared.budgets:
        objective = Logged(prepared, plan, sampler, budget, log)
        trained.append(_minimize(prepared, objective, plan.circuit.initial_angles(draws), moves))
        if plan.then:
            plan = plan.then(trained[-1])
            sampler = make_sampler(prepared.setup, prepared.instance, plan, prepared.shots)
    if prepared.setup.settings.starts > 1:
        log.count(objective.measure(trained[-1]).value)
    return _Start(plan, sampler, objective, trained)


def _minimize(
    prepared: Prepared, objective: Objective, angles: Floats, moves: np.random.Generator
) -> Floats:
    try:
        if len(angles):
            found = prepared.setup.optimizer.minimize(objective, angles.copy(), moves)
            return np.array(found, dtype=float)
        objective(angles)
    except BudgetSpent:
        pass
    return objective.best_angles if objective.trace else angles
