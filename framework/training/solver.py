"""Take a job's instances through the stages in turn."""

import logging
from collections.abc import Callable

from framework.components.instance import Instance
from framework.host.setup import Setup
from framework.jobs.result import Result
from framework.training.assessing import make_result
from framework.training.loop import train
from framework.training.outcome import audit_penalty
from framework.training.preparing import prepare
from framework.training.reference import Reference, find_reference

_log = logging.getLogger("framework")


class Solver:
    """Solves a job's instances, with one exact solution for a repeated model and one warning."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._references: dict[str, Reference] = {}
        self._warned = False

    def solve(
        self,
        index: int,
        instance: Instance,
        digest: str,
        result_id: str,
        report: Callable[[int, float], None],
    ) -> Result:
        prepared = prepare(self._setup, index, instance)
        if digest not in self._references:
            self._references[digest] = find_reference(instance, self._setup.settings.reference)
        plan = prepared.plans[-1]
        audit = audit_penalty(instance.model, plan)
        if audit.needed and plan.penalty <= audit.needed and not self._warned:
            self._warned = True
            _log.warning(
                f"The penalty {plan.penalty:g} is too small: a ground state of instance {index} is "
                f"infeasible. Use a penalty above {audit.needed:g}."
            )
        trained = train(prepared, report)
        return make_result(result_id, prepared, trained, self._references[digest], audit)
