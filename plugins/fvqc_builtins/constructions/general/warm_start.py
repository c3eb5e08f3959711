"""The order in which the variables are decided, and the probabilities that training starts from.

Both are made in one pass, along which the `Dive` rounds each variable. In the words of `roles`:

1. Activators, such as sites, by falling LP value.
2. Choices, by falling regret: what a choice loses if it misses its best candidates. Ties go to the
   one that shares most rows with those already made. Its candidates go by rising reduced cost.
   With activators, plain costs stand in, as reduced costs hold only for the sites that the LP
   opens.
3. All other variables, by falling LP value, and an integer from its highest digit.

A dependent variable comes as soon as those that it depends on are decided.

With x a variable's value in the root LP, b its bit in the dive and ε its exploration probability,
its start is the *blend*

    p = (x + b) / 2, clipped to [ε, 1 − ε].

The exceptions are stated where they are made. No start is 0 or 1. The constants below shape only
the starting probabilities, which training is free to leave. They were chosen by trial on public
models.

Attributes:
    _MIN_ACTIVATOR_EXPLORATION: The least ε of an activator, as an LP says little about which sites
        to open. More tries more sets of sites, and gives fewer good shots.
    _MAX_DIGIT_EXPLORATION: The largest ε of an integer's digit. More tries more values, but a wrong
        digit soon leads to a dead end.
    _FALLBACK: The start of a candidate that a shot can take only by leaving the dive, and of a
        profitable one in a choice that is covered. More keeps such a shot on the next cheapest
        candidate, and less lets it reach later ones.
    _PROFITABLE: The least start of a variable with a negative cost that the dive had no room for.
        More fills free room greedily, and less leaves it to later variables.
    _STANDBY_BOOST: The factor, up to ½, on the start of a variable that the dive did not need, in a
        shot that does need it. More covers the row early, and less waits for later variables.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fvqc_builtins.constructions.compiler.rows import PackingRow, variable
from fvqc_builtins.constructions.general.dive import Dive
from fvqc_builtins.constructions.general.exploration import exploration_probabilities
from fvqc_builtins.constructions.general.relaxation import Relaxation
from fvqc_builtins.constructions.general.roles import Digits, Roles

_MIN_ACTIVATOR_EXPLORATION = 0.15
_MAX_DIGIT_EXPLORATION = 0.1
_FALLBACK = 0.8
_PROFITABLE = 0.3
_STANDBY_BOOST = 3


class Decision(NamedTuple):
    """A variable, and its starting probability of a 1 in the shots where both values fit.

    Attributes:
        start: That probability.
        if_covered: That of a second angle, for the shots in which no row of the variable still
            needs a 1. None if one angle serves all shots.
    """

    variable: int
    start: float
    if_covered: float | None = None


def plan_decisions(roles: Roles, relaxation: Relaxation) -> list[Decision]:
    """A decision for each variable that is not fixed, in order. The dive uses up `relaxation`."""
    independent = [v for v, digits in roles.digits.items() if digits not in roles.dependents]
    planner = _Planner(roles, relaxation, independent)
    planner.add_by_value(roles.activators, _MIN_ACTIVATOR_EXPLORATION)
    planner.add_choices()
    planner.add_by_value(independent)
    # Dependents that wait for one another are left. A product still comes after its factors.
    planner.add_by_value(v for one in roles.dependents for v in one if not roles.product_of(v))
    return planner.decisions


class _Planner:
    """Appends decisions, and keeps the dive in step. `_lp` changes as the dive fixes variables."""

    def __init__(self, roles: Roles, relaxation: Relaxation, independent: list[int]) -> None:
        self._roles, self._lp, self._dive = roles, relaxation, Dive(roles, relaxation)
        root_costs = self._root_reduced_costs = relaxation.reduced_costs
        self._exploration, self._floor = exploration_probabilities(root_costs, independent)
        self._undecided_inputs = {digits: len(on) for digits, on in roles.dependents.items()}
        self._dependents_of: dict[int, list[Digits]] = defaultdict(list)
        for digits, inputs in roles.dependents.items():
            for v in inputs:
                self._dependents_of[v].append(digits)
        self._activators = set(roles.activators)
        self._ready: deque[Digits] = deque()
        self.decisions: list[Decision] = []

    def add_by_value(self, variables: Iterable[int], min_exploration: float = 0.0) -> None:
        """By the mean of their root and current LP values, then by reduced cost, then by cost."""
        lp, values = self._lp, (self._lp.values + self._lp.root_values) / 2

        def priority(digits: Digits) -> tuple[float, ...]:
            return -max(values[v] for v in digits), lp.reduced_costs[digits[0]], lp.costs[digits[0]]

        numbers = dict.fromkeys(self._roles.digits[v] for v in variables)
        for digits in sorted(numbers, key=priority):
            self._add_number(digits, min_exploration)
            self._add_ready_dependents()

    def add_choices(self) -> None:
        """By regret, and among equals by saturation, as graph colouring picks its next vertex.

        Each choice that is made adds 1 / the length of a row to the saturation of every choice that
        shares this row. Regrets are computed once.
        """
        roles, lp = self._roles, self._lp
        costs = lp.costs if roles.activators else self._root_reduced_costs
        regrets = np.array([self._regret(choice) for choice in roles.choices])
        saturation, sharing = np.zeros(len(regrets)), defaultdict(set)
        for at, choice in enumerate(roles.choices):
            for row in (row for v in choice.literals for row in roles.uses[v]):
                sharing[row].add(at)
        choices_in = {row: np.array([*choices]) for row, choices in sharing.items()}
        for _ in roles.choices:
            tied = np.flatnonzero(regrets == regrets.max())
            at = tied[saturation[tied].argmax()]
            regrets[at], choice = -np.inf, roles.choices[at]
            candidates = [v for v in choice.literals if v not in self._dive.bits]
            candidates.sort(key=lambda v: (costs[v], -lp.root_values[v], lp.costs[v]))
            self._add_choice(choice, candidates)
            self._add_ready_dependents()
            for row in {row for v in candidates for row in roles.uses[v]}:
                saturation[choices_in[row]] += 1 / len(roles.rows[row].literals)

    def _regret(self, choice: PackingRow) -> float:
        """For a choice of k, its (k + 1)th lowest reduced cost, or cost, less its lowest."""
        members, costs = list(choice.literals), self._lp.reduced_costs
        if self._roles.activators:
            members, costs = [v for v in members if self._dive.fits(v)] or members, self._lp.costs
        rising = np.sort(costs[members])
        return float(rising[min(choice.capacity, len(rising) - 1)] - rising[0])

    def _add_choice(self, choice: PackingRow, candidates: list[int]) -> None:
        """A shot meets the candidates in turn, so each start is conditional on getting that far.

        One that the dive picks gets p / (p + L), and at least ½, where p is its blend and L sums
        those of the later, unpicked ones that fit. An unpicked one gets its blend if it fits and a
        pick is still to come. Any other is a fallback. Once the choice is covered, only a profit is
        worth a 1.
        """
        dive = self._dive
        missing = choice.capacity - sum(dive.bits.get(v, 0) for v in choice.literals)
        picks = dive.pick(candidates, missing)
        unpicked = [self._blend(v, 0) * (v not in picks and dive.fits(v)) for v in candidates]
        for v, later in zip(candidates, np.cumsum(unpicked[::-1])[::-1].tolist(), strict=True):
            if v in picks:
                start = 1 - min(max(later / (later + self._blend(v, 1)), self._floor), 0.5)
            else:
                start = self._blend(v, 0) if picks and dive.fits(v) else _FALLBACK
            if_covered = _FALLBACK if self._lp.costs[v] < 0 else self._floor
            self._add(Decision(v, start, if_covered), int(v in picks))
            picks.discard(v)

    def _add_number(self, digits: Digits, min_exploration: float = 0.0) -> None:
        """Add a lone variable or an integer's digits, unless they are decided already."""
        dive = self._dive
        if digits[0] in dive.bits:
            return
        for v, rounded in zip(digits, dive.round(digits), strict=True):
            bit = rounded if dive.fits(v, rounded) else int(dive.fits(v))
            self._add(self._decision(v, bit, min_exploration), bit)

    def _decision(self, v: int, bit: int, min_exploration: float) -> Decision:
        """The starts of a variable outside the choices, which the dive is about to set to `bit`."""
        digits, profitable = self._roles.digits[v], self._lp.costs[v] < 0
        if digits in self._roles.dependents:  # Where no row forces it, it takes the cheaper value.
            return Decision(v, 1 - self._floor if profitable else self._floor)
        start = self._blend(v, bit, min_exploration)
        if len(digits) > 1:  # The LP's value of a single digit means little.
            start = abs(bit - min(self._exploration[v], _MAX_DIGIT_EXPLORATION))
        elif v in self._roles.linked and not (self._lp.costs[v] or self._root_reduced_costs[v]):
            start = 0.5  # The LP has no view of it, as of the order of two jobs under a big M.
        if profitable:
            return Decision(v, start if self._dive.fits(v) else max(start, _PROFITABLE))
        if self._dive.needs(v):
            return Decision(v, start, if_covered=self._floor)
        if (
            bit or v in self._activators or v in self._roles.linked
        ):  # It serves more than covering a row.
            return Decision(v, start, if_covered=start)
        return Decision(v, max(start, min(_STANDBY_BOOST * start, 0.5)), if_covered=self._floor)

    def _add_ready_dependents(self) -> None:
        while self._ready:
            digits = self._ready.popleft()
            if product := self._roles.product_of(digits[0]):
                literal, factors = product
                on = all(self._dive.bits[variable(q)] == (q >= 0) for q in factors)
                # A product is computed and never tossed, so its start is not used.
                self._add(Decision(digits[0], 0.5), int(on == (literal >= 0)))
            else:
                self._add_number(digits)

    def _blend(self, v: int, bit: int, min_exploration: float = 0.0) -> float:
        epsilon = max(min_exploration, self._exploration[v])
        return float(min(max((bit + self._lp.root_values[v]) / 2, epsilon), 1 - epsilon))

    def _add(self, decision: Decision, bit: int) -> None:
        self.decisions.append(decision)
        self._dive.assign(decision.variable, bit)
        for digits in self._dependents_of[decision.variable]:
            self._undecided_inputs[digits] -= 1
            if not self._undecided_inputs[digits]:
                self._ready.append(digits)
