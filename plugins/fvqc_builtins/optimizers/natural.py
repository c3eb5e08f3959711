"""A natural-gradient step on a quantile of the cost: classically, the cross-entropy method.

One attempt settles on one solution, so this module chooses where further attempts start. It only
ever chooses probabilities: no shot is repaired or changed.
"""

import logging
import math
from dataclasses import dataclass

import numpy as np

from framework import BranchingCircuit, Circuit, Floats, Objective, Unsupported, option
from fvqc_builtins.optimizers.natural_noise import descend
from fvqc_builtins.optimizers.natural_step import Attempt, Learner

# The best attempt is trained on at this step, until for some evaluations in a row this share of its
# shots is as good as its best.
_FINAL_STEP, _SETTLED, _IN_A_ROW = 0.5, 0.9999, 6
# Evaluations kept for that: a fifth of the budget, and at most this many.
_RESERVE = 60
# The attempts that are kept, and those that start near them after each fresh one.
_KEPT, _NEARBY = 5, 12
# Shares of the shots: one that makes a solution common, and one of too few clean ones to rank.
_COMMON, _FEW_CLEAN = 0.005, 0.02


@dataclass
class Natural:
    """Moves every branch toward what the best shots did there: all angles at each evaluation."""

    elite: float = option(0.05, "The share of the shots to learn from.", above=0, maximum=1)
    step: float = option(0.2, "How far toward them one evaluation moves.", above=0, maximum=1)
    patience: int = option(30, "Fresh starts with no gain before it stops; 0 is none.", minimum=0)

    def check(self, circuit: Circuit, evaluations: int) -> None:
        if not isinstance(circuit, BranchingCircuit):
            raise Unsupported(
                "optimizer=natural trains only circuits in which no paths interfere, such as those "
                "of ansatz=feasible and ansatz=guided. Use optimizer=cobyla or optimizer=spsa."
            )

    def minimize(self, objective: Objective, start: Floats, rng: np.random.Generator) -> Floats:
        """Unless `start` is given, it takes the circuit's own: random angles hide late options."""
        if self.elite < objective.cvar < 1:
            logging.getLogger("framework").warning(
                f"cvar={objective.cvar:g} changes the reported energy, but not the training: "
                f"natural learns from the best {self.elite:g} of the shots. Set optimizer.elite."
            )
        learner = Learner(objective, min(self.elite, objective.cvar))
        first = own = learner.circuit.start_probabilities()
        if objective.start_is_given:
            first = np.sin(math.pi * start / learner.circuit.periods) ** 2
        starts = _Starts(own, rng)
        reserve, idle = min(_RESERVE, objective.remaining // 5), 0.0
        barring = False
        while objective.remaining > reserve:
            before = next(iter(starts.kept), None)
            fresh = Attempt(learner, starts.fresh(barring=barring) if before else first.copy())
            objective.note_restart()
            learner.learn(fresh, self.step)
            if before is None and learner.clean_share < _FEW_CLEAN:
                return learner.circuit.angles_for(descend(objective, first, self.step))
            # If the best so far is common from the very start, training would only find it again.
            easy = before is not None and fresh.rank.ties(before.rank) and fresh.share > _COMMON
            if not easy:
                learner.converge(fresh, self.step, reserve)
            known = starts.note_fresh(fresh, keep=not easy)
            for turn in range(_NEARBY if self.patience and not known else 0):
                if objective.remaining > reserve:
                    objective.note_restart()
                    nearby = Attempt(learner, starts.nearby(None if turn else fresh))
                    starts.keep(learner.converge(nearby, min(2 * self.step, 1), reserve))
            barring = known and not (easy or barring)
            if before is None or starts.kept[0].rank.beats(before.rank):
                idle = 0
            else:  # An attempt that had to train, and ended elsewhere, hints at more to find.
                idle += 1 if easy or np.array_equal(fresh.tosses, before.tosses) else 1 / 3
            if idle >= self.patience:
                break
        best, settled = starts.kept[0], 0
        for _ in range(min(_RESERVE, objective.remaining)):
            learner.learn(best, _FINAL_STEP, settling=True)
            if (settled := settled + 1 if best.share >= _SETTLED else 0) == _IN_A_ROW:
                break
        return learner.circuit.angles_for(best.probabilities)


class _Starts:
    """Keeps the best attempts of distinct ranks, and draws the probabilities for the next."""

    def __init__(self, start: Floats, rng: np.random.Generator) -> None:
        self._start, self._rng = start, rng
        self._trust = 1.0
        self.kept: list[Attempt] = []

    def keep(self, attempt: Attempt) -> None:
        others = [other for other in self.kept if not other.rank.ties(attempt.rank)]
        self.kept = sorted([attempt, *others], key=lambda one: one.rank)[:_KEPT]

    def note_fresh(self, attempt: Attempt, *, keep: bool) -> bool:
        """Say if it ended where another had. The start is then trusted less."""
        known = any(other.rank.ties(attempt.rank) for other in self.kept)
        self._trust = max(0.7 * self._trust, 0.05) if known else min(1.15 * self._trust, 1)
        if keep:
            self.keep(attempt)
        return known

    def fresh(self, *, barring: bool) -> Floats:
        """Far from all earlier attempts, and perhaps with a few tosses of the best one barred."""
        probabilities = self._loosened()
        if barring:
            self._forbid(probabilities, self.kept[0], 3)
        return probabilities

    def nearby(self, partner: Attempt | None) -> Floats:
        """Near a good attempt: halfway to another one, or with one or two of its tosses barred."""
        rng = self._rng
        base = self.kept[int(len(self.kept) * rng.random() ** 3)]
        probabilities, barring = self._learned(base), rng.random() < 0.3
        if not barring:
            partner = partner or self.kept[rng.integers(len(self.kept))]
            probabilities = (probabilities + self._learned(partner)) / 2
        probabilities += 0.5 / 6 ** rng.random() * (self._loosened() - probabilities)
        if barring:
            self._forbid(probabilities, base, 2)
        return probabilities

    def _learned(self, attempt: Attempt) -> Floats:
        """Branches that its best shot never met go back to the start, which knows what fits."""
        return np.where(attempt.tosses[0] > 0, attempt.probabilities, self._start)

    def _loosened(self) -> Floats:
        """The start with its log odds shrunk toward even, and all shifted by one random amount.

        The shift matters where a token walks the candidates: at ½ a step it never gets far.
        """
        power = self._trust * self._rng.uniform(0.6, 1)
        taken = math.exp(self._rng.normal()) * self._start**power
        return taken / (taken + (1 - self._start) ** power)

    def _forbid(self, probabilities: Floats, attempt: Attempt, most: int) -> None:
        """Rule out a few tosses of an attempt's best shot, sooner those that were in doubt."""
        reached, taken = attempt.tosses
        doubts = (reached > 0) * np.sqrt(np.where(taken > 0, 1 - self._start, self._start))
        if doubts.any():
            count = self._rng.integers(most) + 1
            barred = self._rng.choice(len(doubts), count, p=doubts / doubts.sum())
            probabilities[barred] = taken[barred] == 0
