"""Run a classical baseline in place of the circuit, and take nothing that it says on trust."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from framework import clock
from framework.arrays import Floats
from framework.components.budget import Reads
from framework.components.instance import Instance
from framework.components.objective import BudgetSpent
from framework.errors import InputError, expect
from framework.host.setup import Setup
from framework.jobs.job import Stream, stream
from framework.jobs.result import ResultData
from framework.model.model import Model
from framework.model.scorer import Scores
from framework.model.scoring import scorer_of
from framework.shots.packed import Shots
from framework.training.assessing import Answer, find, shared_fields
from framework.training.loop import ROUNDING, Log

_NO_ANGLES = np.empty(0)


def run_baseline(
    setup: Setup, index: int, instance: Instance, digest: str, result_id: str, log: Log
) -> Answer:
    """Search one instance. The baseline's reads take the place of the final shots."""
    assert setup.baseline
    began, model, account = clock.now(), instance.model, Account(setup, instance.model, log)
    rng = stream(setup.settings.seed, index, Stream.SHOTS)
    try:
        reads = expect(
            setup.baseline.search(instance, account, rng), Reads, "The baseline's search()"
        )
    except BudgetSpent:
        reads = account.as_one_read()
    final, energy = account.close(reads.solutions)
    found = find(model, final, log)
    result = ResultData(
        **shared_fields(setup, instance, found, log, None),
        id=result_id,
        instance=index,
        model_digest=digest,
        baseline=setup.job.config["baseline"],
        simulator=setup.job.config["simulator"],
        construction=str(reads.construction),
        qubits=None,
        parameters=None,
        final_energy=energy,
        seconds=clock.now() - began,
    )
    return Answer(result, model, found)


class Account:
    """The host's `Budget`. Every `shots` solutions make an evaluation, with their mean energy."""

    def __init__(self, setup: Setup, model: Model, log: Log) -> None:
        settings = setup.settings
        assert settings.shots
        self.shots, self.ansatz = settings.shots, setup.ansatz
        # With evaluations=0, a circuit still gives its final shots.
        self._allowed = self.shots * max(1, settings.evaluations * settings.starts)
        self._name, self._log = f"baseline={setup.job.config['baseline']}", log
        self._scorer, self._variables = scorer_of(model), len(model.variables)
        self._sum = 0.0  # Of the energies in the evaluation that has begun.
        self._shown: tuple[Any, Floats] | None = None

    @property
    def remaining(self) -> int:
        return 0 if self._log.stopped else self._allowed - self._log.samples

    def score(self, solutions: ArrayLike | Shots) -> Floats:
        shots = self._checked(solutions)
        if shots.count > self.remaining:
            raise BudgetSpent
        scores = self._look(shots, self._log.samples)
        self._spend(scores.energies)
        return np.where(scores.feasible, scores.energies, math.inf)

    def charge(self, count: int, solution: ArrayLike) -> None:
        if not isinstance(count, int | np.integer) or count < 1:
            raise InputError(f"{self._name} charged {count!r}. Give a whole number from 1.")
        if count > self.remaining:
            raise BudgetSpent
        # A long search often shows the same solution again, and a large one is slow to pack.
        if self._shown is None or not np.array_equal(solution, self._shown[0]):
            scores = self._look(self._checked([solution]), self._log.samples + int(count) - 1)
            self._shown = np.array(solution), scores.energies
        self._spend(np.broadcast_to(self._shown[1], count))

    def as_one_read(self) -> Reads:
        """A search that was cut short is one attempt, whose outcome is the best that it showed."""
        best = self._log.nearest_miss if self._log.best_shot is None else self._log.best_shot
        if best is None:
            raise InputError(
                f"{self._name} began by asking for more than its budget of {self._allowed:,} "
                "solutions. Raise evaluations, or keep it within budget.remaining."
            )
        return Reads([best], "cut short, so its best solution is its only read")

    def close(self, solutions: ArrayLike | Shots) -> tuple[Shots, float]:
        """The reads and their mean energy. Each must have cost at least one solution."""
        reads, log = self._checked(solutions), self._log
        if reads.count > self._allowed:
            raise InputError(
                f"{self._name} returned {reads.count:,} reads, on a budget of {self._allowed:,} "
                "solutions. Raise evaluations, or keep it within budget.remaining."
            )
        if reads.count > log.samples:
            self._spend(self._scorer(reads).energies[log.samples :])
        # A read that was never shown may have come last.
        scores = self._look(reads, log.samples - reads.count)
        if begun := log.samples % self.shots:
            self._end_evaluation(begun)
        return reads, scores.mean

    def _checked(self, solutions: Any) -> Shots:
        if isinstance(solutions, Shots):
            narrow = len(solutions.bits) < self._variables
            if narrow or not solutions.count or solutions.weights is not None:
                raise self._malformed("Shots that are too narrow, empty or weighted")
            return solutions
        try:
            bits = np.asarray(solutions)
        except ValueError:
            raise self._malformed("rows of different lengths") from None
        if bits.ndim != 2 or bits.shape[1] != self._variables or not len(bits):
            raise self._malformed(f"the shape {bits.shape}")
        if bits.dtype != bool and not ((bits == 0) | (bits == 1)).all():
            raise self._malformed("values other than 0 and 1")
        return Shots.from_array(bits)

    def _malformed(self, fault: str) -> InputError:
        return InputError(
            f"{self._name} gave solutions with {fault}. It must give at least one row, of 0 or 1 "
            f"for each of the {self._variables:,} variables."
        )

    def _look(self, shots: Shots, before: int) -> Scores:
        """Keep the best of these, which follow `before` scored solutions."""
        scores, log = self._scorer(shots), self._log
        log.linear_programs = self._scorer.linear_programs
        if scores.lowest < log.best_energy:
            level = scores.lowest + ROUNDING * abs(scores.lowest)
            if level < log.best_energy:
                hits = scores.feasible & (scores.energies <= level)
                log.samples_to_best = before + int(hits.argmax()) + 1
            log.best_energy = scores.lowest
            log.best_shot = shots.shot(scores.best)[: self._variables]
        elif log.best_shot is None:
            log.note_miss(shots, self._scorer.distances(shots), self._variables)
        return scores

    def _spend(self, energies: Floats) -> None:
        while len(energies):
            room = self.shots - self._log.samples % self.shots
            part, energies = energies[:room], energies[room:]
            self._sum += float(part.sum())
            self._log.samples += len(part)
            if len(part) == room:
                self._end_evaluation(self.shots)

    def _end_evaluation(self, count: int) -> None:
        energy, self._sum = self._sum / count, 0.0
        self._log.count(energy, _NO_ANGLES)
