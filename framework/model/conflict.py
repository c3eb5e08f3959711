"""Why a model is infeasible: an irreducible infeasible subsystem (IIS) of its rows and bounds.

Those conflict, in whole numbers, and without any one of them the rest can be met. The deletion
filter (Chinneck and Dravnieks, ORSA Journal on Computing 3, 157, 1991) leaves out one after another
for as long as SCIP still finds the rest infeasible, here in groups that halve. SCIP 10's own finder
can return a set that is empty or not irreducible. That a variable is binary counts as its type.

Attributes:
    _MOST_NAMED: A message lists so many. More would hide its last sentence.
    _SHARE: The filter gets this share of the time, and the rest is for handing over what it has.
    _ONE_TEST: One test gets this share of the time that is left, so that none ends the search.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from framework.errors import Infeasible
from framework.forked import Forked
from framework.model.written import PolynomialRow, Written

_MOST_NAMED = 40
_SHARE = 0.8
_ONE_TEST = 0.5


class Explained(Infeasible):
    """One whose conflict has been looked for."""


@contextmanager
def naming_conflict(written: Callable[[], Written], seconds: float) -> Iterator[None]:
    """Add a conflict to any `Infeasible` that is raised within, if so many seconds find one."""
    try:
        yield
    except Infeasible as error:
        if isinstance(error, Explained) or not seconds:
            raise
        import pyscipopt  # noqa: F401  (A fork cannot finish another thread's import.)

        message = str(error)
        search = Forked(lambda send: send(explain(message, written(), seconds)), seconds)
        try:
            search.wait()
        finally:
            found = search.finish()
        raise Explained(found[0] if found else message) from None


def explain(message: str, written: Written, seconds: float) -> str:
    """The `message` that a model is infeasible, with its conflict in place of its advice."""
    with suppress(Exception):  # SCIP raises no narrower kind. The plain message still holds.
        return _conflict(written, _SHARE * seconds, f"{message[0]}he model") or message
    return message


def _conflict(written: Written, seconds: float, subject: str) -> str | None:
    from framework.model.statement import Statement

    work, deadline = _with_bounds_as_rows(written), time.monotonic() + min(seconds, 1e9)
    names = [row.name or f"row {at + 1}" for at, row in enumerate(work.rows)]
    names += [name for name, _ in work.sos]

    def status(kept: set[int]) -> str:
        if (left := deadline - time.monotonic()) <= 0:
            return "timelimit"
        rows = [row for at, row in enumerate(work.rows) if at in kept]
        sets = [one for at, one in enumerate(work.sos, len(work.rows)) if at in kept]
        part = replace(work, rows=rows, sos=sets)
        scip = Statement(part, {}, lambda row: row.error(written.variables)).scip
        scip.setParam("limits/time", _ONE_TEST * left)
        scip.optimize()
        return scip.getStatus()

    whole = status(kept := set(range(len(names))))
    if whole == "optimal" and any(
        v.integer and v.upper - v.lower == math.inf for v in written.variables
    ):
        return (
            f"{subject} has solutions, but none within the bounds that were assumed for its "
            "integers. Give them bounds, or raise problem.integer_bound."
        )
    if whole != "infeasible":
        return None
    # The bounds go last, as they make the other tests easier.
    groups, sure = [range(len(written.rows), len(names)), range(len(written.rows))], True
    while groups:
        if (found := status(rest := kept.difference(group := groups.pop()))) == "infeasible":
            kept = rest
        elif len(group) > 1:
            groups += [group[len(group) // 2 :], group[: len(group) // 2]]
        else:
            sure &= found == "optimal" or not group
    listed = ", ".join(names[at] for at in sorted(kept)[:_MOST_NAMED])
    listed += f", and {len(kept) - _MOST_NAMED:,} more" * (len(kept) > _MOST_NAMED)
    if (count := len(kept)) == 1:
        return f"{subject} is infeasible: {listed} can never hold. Correct or remove it."
    how = "none can be spared" if sure else "fewer may, but time ran out"
    return f"{subject} is infeasible. These {count} conflict, and {how}: {listed}. Relax one."


def _with_bounds_as_rows(written: Written) -> Written:
    work = written.working_copy()
    for v, one in enumerate(work.variables):
        of_type = (0, 1) if one.is_binary else (-math.inf, math.inf)
        if one.lower > of_type[0]:
            name = f"{one.name} ≥ {one.lower:,.12g}"
            work.rows.append(PolynomialRow(name, {(v,): 1}, one.lower, math.inf))
        if one.upper < of_type[1]:
            name = f"{one.name} ≤ {one.upper:,.12g}"
            work.rows.append(PolynomialRow(name, {(v,): 1}, -math.inf, one.upper))
        one.lower, one.upper = of_type
    return work
