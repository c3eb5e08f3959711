"""The optimum of a rewritten model. SCIP solves it as written, so no slip can hide.

SCIP takes polynomial rows, indicators and SOS1 sets, but only a linear objective. So any other
objective f is stated by its epigraph: minimise t subject to f(x) ≤ t.

Each integer is measured from an origin, at first its value nearest 0. If the cost's terms are still
so large that a step could be lost in them, the origins move to the solution, and the search is
repeated until that brings no gain.

Even so SCIP may pass a solution that breaks a row. Then HiGHS searches the bits, with cuts. With
continuous variables, where a bit of 10⁻⁷ times a big M lets a flow through, SCIP's solution counts
only if its whole values have the same cost. Else SCIP tries again with its least tolerance.
"""

import math
import time
from typing import Any

import pyscipopt

from framework.errors import InputError
from framework.model.exact_highs import solve_with_highs
from framework.model.listing import infeasible
from framework.model.rewritten import AsWritten, Rewritten
from framework.model.rows import data_error
from framework.model.search import Progress
from framework.model.statement import Statement
from framework.model.written import parts_of

# SCIP's usual tolerance. A tighter one passes fewer broken rows, but can make it miss the optimum.
_TOLERANCE, _LEAST_TOLERANCE = 1e-6, 1e-9
# Tolerances are absolute, so the largest cost is scaled to between 1 and this.
_MAX_COST = 1e8
# SCIP compares costs to nine digits, so one this many times its least factor is searched again.
_COARSE = 1e7


def solve_with_scip(model: Rewritten, time_limit: float, progress: Progress) -> Any:
    """A proven optimum, or None if time runs out. Raises InputError if there is none."""
    deadline, best, tolerance = time.monotonic() + time_limit, None, _TOLERANCE
    centre: list[float] = [0] * len(model.written.variables)
    while True:
        statement = _Problem(model, centre)
        status = statement.solve(max(deadline - time.monotonic(), 0), tolerance, progress)
        if status == "timelimit":
            return None
        if status == "infeasible" and best is None:
            raise infeasible()
        if status == "unbounded":
            raise InputError("The model is unbounded. Add the row or the bound that is missing.")
        if status != "optimal":
            break
        centre, found = statement.best_values(), statement.best()
        if found is None or not model.is_feasible(found) or statement.has_leaked(found):
            if model.recourse and tolerance > _LEAST_TOLERANCE:
                tolerance = _LEAST_TOLERANCE
                continue
            if not model.recourse and not any(model.written.broken(centre, None)):
                raise RuntimeError("the model in bits lacks the optimum of the model as written")
            break
        if best is not None and model.sign * model.cost(found) >= model.sign * model.cost(best):
            return best
        if not statement.is_coarse(centre):
            return found
        best = found
    if model.recourse:
        raise ArithmeticError("SCIP's solution holds only within its tolerance; lower any big M")
    return solve_with_highs(model, max(deadline - time.monotonic(), 0), progress)


class _Problem(Statement):
    """With its objective, and with the origins of its integers as near `centre` as can be."""

    def __init__(self, model: Rewritten, centre: list[float]) -> None:
        self._model, written, bounded = (
            model,
            model.written.working_copy(),
            model.encoding.variables,
        )
        in_sets = {v for _, members in written.sos for v in members}
        origins = {
            v: int(bounded[v].nearest(centre[v]))
            for v, one in enumerate(written.variables)
            if one.integer and not one.is_binary and v not in in_sets
        }
        rounded = any(map(data_error, model.constraints))
        super().__init__(written, origins, lambda row: row.error(bounded) if rounded else 0)
        self._cost, self._offset = self.from_origins(written.objective)
        largest = max(map(abs, self._cost.values()), default=1)
        self._scale = min(max(largest, 1), _MAX_COST) / largest
        cost = self.expression(self._cost, model.sign * self._scale)
        if cost.degree() > 1:
            cost, curved = self.scip.addVar(lb=None), cost
            self.scip.addCons(curved <= cost)
        self.scip.setObjective(cost)

    def solve(self, time_limit: float, tolerance: float, progress: Progress) -> str:
        """Returns SCIP's status."""
        self._report_to(progress)
        self.scip.setParams({"numerics/feastol": tolerance, "limits/time": min(time_limit, 1e9)})
        self.scip.optimize()
        if self.scip.getStatus() == "userinterrupt":
            raise KeyboardInterrupt
        return self.scip.getStatus()

    def best(self) -> Any:
        """SCIP's solution in bits; as written, if it lies beyond an added bound; or else None."""
        if self._model.can_encode(values := self.best_values()):
            return self._model.encode(values)
        return AsWritten(values) if self._model.added_bounds else None

    def has_leaked(self, found: Any) -> bool:
        """Whether SCIP's continuous values cost less than any that its whole values allow."""
        model, parts = self._model, self._model.cost_parts(AsWritten(self.best_values()))
        excess = model.sign * (model.cost(found) - math.fsum(parts))
        return bool(model.recourse) and excess > 10 * _TOLERANCE * (
            1 / self._scale + sum(map(abs, parts))
        )

    def is_coarse(self, values: list[float]) -> bool:
        """Whether the terms that moving the origins to `values` would take away are huge."""
        distances = [value - self.origins.get(v, 0) for v, value in enumerate(values)]
        moving = {
            key: a for key, a in self._cost.items() if not self.origins.keys().isdisjoint(key)
        }
        least = min((abs(a) for key, a in self._model.written.objective.items() if key), default=0)
        return sum(map(abs, parts_of(moving, distances))) > _COARSE * least

    def best_values(self) -> list[float]:
        best, variables = self.scip.getBestSol(), self._model.written.variables
        found = (self.scip.getSolVal(best, one) for one in self.x)
        return [
            round(value) + self.origins.get(v, 0) if variables[v].integer else value
            for v, value in enumerate(found)
        ]

    def _report_to(self, progress: Progress) -> None:
        events, model = pyscipopt.SCIP_EVENTTYPE, self._model

        def on_event(scip: Any, event: Any) -> None:
            if event.getType() == events.BESTSOLFOUND:
                progress(solution=self.best())
            elif not scip.isInfinity(abs(bound := scip.getDualbound())):
                bound -= _TOLERANCE + abs(bound) / _COARSE
                progress(bound=bound / self._scale + model.sign * self._offset)

        wanted = [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED]
        self.scip.attachEventHandlerCallback(on_event, wanted)
