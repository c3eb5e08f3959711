"""Take a job's instances through the stages: train, give the answer, and score it afterwards."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from typing import Self

from framework.arrays import Floats
from framework.circuits.base import Circuit
from framework.components.instance import Instance
from framework.components.plan import must_learn_feasibility
from framework.forked import has_spare_core
from framework.host.setup import Setup
from framework.interrupts import uninterrupted
from framework.jobs.result import ResultData
from framework.jobs.watcher import Watcher
from framework.limits import memory_is_tight
from framework.model.conflict import naming_conflict
from framework.model.rewritten import written_of
from framework.training.assessing import Answer, make_answer, sample_untrained, score, with_counts
from framework.training.classical import run_baseline
from framework.training.loop import Log, Report, train
from framework.training.outcome import PenaltyAudit, audit_penalty
from framework.training.preparing import Prepared, prepare
from framework.training.reference import Referee

_log = logging.getLogger("framework")

# A score that is about to come is worth this pause: each result then precedes the next training.
_MOMENT = 0.5
# Seconds between looks at the exact solver during a training. Each look costs a system call.
_BETWEEN_LOOKS = 0.2


@dataclass
class _Unscored:
    """A finished training. Its answer is still to be made only if that was interrupted."""

    answer: Answer | Callable[[], Answer]
    referee: Referee


class Solver:
    """Saves and announces each result in order, and if it is left early, all that are trained.

    One exact solver runs at a time, and one serves all instances with the same model. It works
    beside the training if a core is spare, and otherwise after it.
    """

    def __init__(
        self,
        setup: Setup,
        watcher: Watcher,
        save: Callable[[ResultData], None],
        announce: Callable[[], None],
    ) -> None:
        self._setup, self._watcher, self._save, self._announce = setup, watcher, save, announce
        self._beside = has_spare_core() and not setup.job.sweep
        self._referees: dict[str, Referee] = {}
        self._unscored: deque[_Unscored] = deque()
        self._said: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, *_: object) -> None:
        try:
            if isinstance(error, Exception):  # One instance's failure costs no other its score.
                with suppress(Exception):
                    self.score()
        finally:
            self._give_up()

    def _give_up(self) -> None:
        cut = [one for one in self._unscored if one.referee.reference is None]
        for referee in self._referees.values():
            referee.stop()
        while self._unscored:
            self._score_next()
        if cut and self._setup.job.folder:
            _log.warning(
                "The exact solver was stopped, so the answer is saved with no optimum. For a "
                "score, set reference.optimum, or run again without resume."
            )

    def solve(
        self,
        index: int,
        instance: Instance,
        digest: str,
        result_id: str,
        report: Report,
    ) -> Circuit | None:
        """Train an instance, and return its circuit. Its result follows when its score is in."""
        if self._setup.baseline:
            self._search(index, instance, digest, result_id, report)
            return None
        self._watcher.stage("building the circuit", index)
        with self._naming_conflict(instance):
            prepared = prepare(self._setup, index, instance, digest)
            referee, audit = self._referee(instance, digest), self._audit(prepared)
        self._watcher.stage("training", index)
        trained = train(prepared, self._log_for(referee, report))
        entry = _Unscored(lambda: make_answer(result_id, prepared, trained, audit), referee)
        self._unscored.append(entry)
        entry.answer = answer = make_answer(result_id, prepared, trained, audit)
        self._watcher.answer(answer.result, scored=referee.reference is not None)
        self._watcher.stage("counting gates", index)
        entry.answer = answer = with_counts(answer, trained.plan.circuit)
        if self._setup.settings.reference.untrained:
            self._watcher.stage("sampling the untrained circuit", index)
            untrained = sample_untrained(prepared, answer.result.evaluations)
            entry.answer = answer._replace(untrained=untrained)
        self._score_if_due()
        return trained.plan.circuit

    def _search(
        self, index: int, instance: Instance, digest: str, result_id: str, report: Report
    ) -> None:
        self._watcher.stage("searching classically", index)
        with self._naming_conflict(instance):
            referee = self._referee(instance, digest)
            log = self._log_for(referee, report)
            answer = run_baseline(self._setup, index, instance, digest, result_id, log)
        self._unscored.append(_Unscored(answer, referee))
        self._watcher.answer(answer.result, scored=referee.reference is not None)
        self._score_if_due()

    def _naming_conflict(self, instance: Instance) -> AbstractContextManager[None]:
        limit = self._setup.settings.reference.time_limit
        return naming_conflict(lambda: written_of(instance.model), limit)

    def _referee(self, instance: Instance, digest: str) -> Referee:
        if digest not in self._referees:
            self._referees[digest] = Referee(instance, self._setup.settings.reference)
        return self._referees[digest]

    def _score_if_due(self) -> None:
        self.score(_MOMENT * (len(self._unscored) == 1) if self._beside else math.inf)
        if self._unscored and memory_is_tight():
            self.score()

    def score(self, patience: float = math.inf) -> None:
        """Save the results whose score is in, waiting this long for each."""
        while self._unscored:
            first = self._unscored[0]
            if patience and isinstance(first.answer, Answer) and not first.referee.wait(0):
                limit = self._setup.settings.reference.time_limit
                stage = f"scoring by the exact solver, within {limit:g} s"
                self._watcher.stage(stage, first.answer.result.instance)
            if not first.referee.wait(patience):
                return
            self._score_next()

    def _score_next(self) -> None:
        first = self._unscored[0]
        try:
            answer = first.answer if isinstance(first.answer, Answer) else first.answer()
            first.referee.check(feasible=answer.trained.best is not None)
            assert first.referee.reference
            result = score(answer, first.referee.reference, first.referee.worst(answer.model))
        except Exception:
            self._unscored.clear()  # A folder holds its instances in order, with none missing.
            raise
        with uninterrupted():
            self._unscored.popleft()
            self._save(result)
        self._announce()

    def _log_for(self, referee: Referee, report: Report) -> Log:
        """While it trains, earlier results go out, and a model found infeasible ends the run."""
        if not self._beside or (referee.reference and not self._unscored):
            return Log(report)
        due = 0.0

        def look() -> None:
            nonlocal due
            due = time.monotonic() + _BETWEEN_LOOKS
            self.score(0)
            if not self._unscored and referee.wait(0) and log.trace and self._setup.settings.shots:
                referee.check(feasible=log.best_shot is not None)

        def report_and_look(evaluation: int, energy: float, angles: Floats) -> None:
            report(evaluation, energy, angles)
            if time.monotonic() > due:
                look()

        log = Log(report_and_look)
        look()
        return log

    def _audit(self, prepared: Prepared) -> PenaltyAudit:
        plan = prepared.plans[-1]
        audit = audit_penalty(prepared.instance.model, plan)
        if audit.needed and plan.penalty <= audit.needed:
            self._say_once(
                "penalty",
                f"The penalty {plan.penalty:g} is too small: a ground state of instance "
                f"{prepared.index} is infeasible. Use a penalty above {audit.needed:g}.",
            )
        if any(one.penalty and one.violation is None for one in prepared.plans):
            self._say_once(
                "violation",
                "The plan has a penalty but no violation for it to multiply, so the penalty has no "
                "effect. Take one from framework.penalize(model).",
            )
        if self._setup.settings.postselect and must_learn_feasibility(plan):
            self._say_once(
                "postselect",
                "This circuit learns to be feasible from its infeasible shots, so postselect=true "
                "leaves them in the energy. It only reports the share that would be kept.",
            )
        return audit

    def _say_once(self, topic: str, warning: str) -> None:
        if topic not in self._said:
            self._said.add(topic)
            _log.warning("%s", warning)
