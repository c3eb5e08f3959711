"""Train a prepared instance: every start, and in each every plan."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from framework import clock
from framework.arrays import Floats, Solution
from framework.components.objective import BudgetSpent, Evaluation, Objective
from framework.components.plan import Plan, Sampler
from framework.jobs.job import Stream
from framework.model.scorer import Scores
from framework.shots.packed import Shots
from framework.training.outcome import StartEnd, start_end
from framework.training.preparing import Prepared, make_sampler

# Takes an evaluation's number, its energy and its angles.
Report = Callable[[int, float, Floats], None]
# Costs this near, relatively, are equal: a tour's sum differs from that of its reverse.
ROUNDING = 1e-12
# Amplitudes that cancel leave probabilities far below this. A lower value would take them for real.
_CANCELLED = 1e-20


@dataclass
class Log:
    """The host's record of an instance's evaluations, over all its starts and plans."""

    report: Report | None = None
    trace: list[float] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    stopped: bool = False
    best_shot: Solution | None = None
    best_energy: float = math.inf
    samples: int = 0
    gradient_method: str | None = None
    samples_to_best: int | None = None
    linear_programs: int = 0
    # Whether any shot counted in the trace with a lower bound.
    has_bounds: bool = False
    # An infeasible shot from a circuit that should give none.
    stray: Solution | None = None
    # Kept only until a shot is feasible.
    nearest_miss: Solution | None = None
    nearest_distance: float = math.inf

    def count(self, energy: float, angles: Floats) -> None:
        self.trace.append(energy)
        try:
            if self.report:
                self.report(len(self.trace), energy, angles)
        except BudgetSpent:
            self.stopped = True

    def note_restart(self) -> None:
        if self.trace and len(self.trace) + 1 not in self.restarts[-1:]:
            self.restarts.append(len(self.trace) + 1)

    def note_miss(self, shots: Shots, distances: Floats, variables: int) -> None:
        nearest = int(distances.argmin())
        if distances[nearest] < self.nearest_distance:
            self.nearest_distance = distances[nearest]
            self.nearest_miss = shots.shot(nearest)[:variables]


class Logged(Objective):
    """An objective that also writes to a `Log`. `earlier` holds the angles of the plans before."""

    def __init__(
        self,
        prepared: Prepared,
        plan: Plan,
        sampler: Sampler,
        evaluations: int,
        log: Log,
        earlier: Sequence[Floats] = (),
    ) -> None:
        model, settings = prepared.instance.model, prepared.setup.settings
        super().__init__(
            model,
            plan,
            sampler,
            evaluations=evaluations,
            cvar=settings.cvar,
            postselect=settings.postselect,
        )
        self.start_is_given = prepared.initial is not None
        self._log, self._variables = log, len(model.variables)
        self._penalised = plan.violation is not None
        self._earlier, self._training = tuple(earlier), True
        self._claims_feasible = plan.violation is None and not (plan.dead_ends or sampler.noisy)

    def measure(self, angles: Floats) -> Evaluation:
        """Evaluate outside the budget and the trace, once training is over."""
        self.remaining, self._training = 1, False
        return self.evaluate(angles)

    def note_restart(self) -> None:
        self._log.note_restart()

    def gradient(self, angles: ArrayLike) -> tuple[float, Floats]:
        found = super().gradient(angles)
        self._log.gradient_method = self.gradient_method
        return found

    def _record(self, angles: Floats, shots: Shots, best: float = 1.0) -> Evaluation:
        evaluation = super()._record(angles, shots, best)
        if self._training:
            self._log.count(evaluation.value, np.concatenate([*self._earlier, angles]))
            if self._log.stopped:
                self.remaining = 0
                raise BudgetSpent
        return evaluation

    def _score(self, shots: Shots, best: float) -> Scores:
        log, before = self._log, self._scorer.linear_programs
        scores = super()._score(shots, best)
        log.linear_programs += self._scorer.linear_programs - before
        log.has_bounds |= scores.unsolved is not None
        if self._claims_feasible and log.stray is None:
            log.stray = self._stray(shots, scores)
        if shots.weights is not None:
            return scores
        if scores.lowest < log.best_energy:
            level = scores.lowest + ROUNDING * abs(scores.lowest)
            if level < log.best_energy:
                log.samples_to_best = log.samples + self._first_hit(shots, scores, level)
            log.best_energy = scores.lowest
            log.best_shot = shots.shot(scores.best)[: self._variables]
        elif log.best_shot is None:
            log.note_miss(shots, self.distances(shots), self._variables)
        log.samples += shots.count
        return scores

    def _stray(self, shots: Shots, scores: Scores) -> Solution | None:
        if np.bitwise_count(scores.packed_feasible).sum() == shots.count:
            return None
        wrong = (
            ~scores.feasible if scores.unsolved is None else ~(scores.feasible | scores.unsolved)
        )
        if shots.weights is not None:
            wrong &= shots.weights > _CANCELLED
        return shots.shot(int(wrong.argmax()))[: self._variables] if wrong.any() else None

    def _first_hit(self, shots: Shots, scores: Scores, level: float) -> int:
        """Some simulators sort their shots. In a random order, k hits among n begin near here."""
        costs = self.costs(shots) if self._penalised else scores.energies
        hits = int(np.count_nonzero(scores.feasible & (costs <= level)))
        return round((shots.count + 1) / (max(hits, 1) + 1))


class Trained(NamedTuple):
    """The best start: its last plan, the angles of all its plans, and fresh shots at those.

    Of several starts, `ends` tells where each ended.
    """

    plan: Plan
    sampler: Sampler
    angles: Floats
    final: Evaluation
    log: Log
    seconds: float
    ends: list[StartEnd]


class _Start(NamedTuple):
    """`reached` is the energy at `angles`, where there is another start to compare it with."""

    plan: Plan
    sampler: Sampler
    objective: Logged
    angles: list[Floats]
    reached: float


def train(prepared: Prepared, log: Log) -> Trained:
    began, ends = clock.now(), list[StartEnd]()
    best = min(_starts(prepared, log, ends), key=lambda start: start.reached)
    plan, sampler, objective, angles, _ = best
    final = objective.measure(angles[-1])
    return Trained(plan, sampler, np.concatenate(angles), final, log, clock.now() - began, ends)


def _starts(prepared: Prepared, log: Log, ends: list[StartEnd]) -> Iterator[_Start]:
    settings = prepared.setup.settings
    draws, moves = prepared.stream(Stream.ANGLES), prepared.stream(Stream.OPTIMIZER)
    for _ in range(settings.starts if settings.evaluations else 1):
        log.note_restart()
        start = _start(prepared, log, draws, moves)
        if settings.starts > 1 and settings.evaluations and not log.stopped:
            measured = start.objective.measure(start.angles[-1])
            start = start._replace(reached=measured.value)
            log.count(start.reached, np.concatenate(start.angles))
            spent = len(log.trace) - sum(end.evaluations for end in ends)
            ends.append(start_end(prepared.instance.model, measured, spent))
        yield start
        if log.stopped:
            return


def _start(
    prepared: Prepared, log: Log, draws: np.random.Generator, moves: np.random.Generator
) -> _Start:
    plan, sampler, initial = prepared.plans[0], prepared.sampler, prepared.initial
    trained = [initial.earlier] if initial else []
    for budget in prepared.budgets:
        objective = Logged(prepared, plan, sampler, budget, log, trained)
        if initial:
            angles = initial.angles
        elif prepared.setup.settings.evaluations:
            angles = plan.circuit.initial_angles(draws)
        else:
            angles = plan.circuit.untrained_angles(draws)
        if budget and not log.stopped:
            angles = _minimize(prepared, objective, angles, moves, log)
        trained.append(angles)
        if plan.then:
            plan = plan.then(angles)
            sampler = make_sampler(prepared.setup, prepared.instance, plan, prepared.shots)
    return _Start(plan, sampler, objective, trained, min(objective.trace, default=math.inf))


def _minimize(
    prepared: Prepared, objective: Objective, angles: Floats, moves: np.random.Generator, log: Log
) -> Floats:
    with suppress(BudgetSpent):
        if not len(angles):
            objective(angles)
            return angles
        found = prepared.setup.optimizer.minimize(objective, angles.copy(), moves)
        if not log.stopped:
            return np.array(found, dtype=float)
    return objective.best_angles if objective.trace else angles
