"""Why a model is infeasible: an irreducible infeasible subsystem (IIS) of its rows and bounds.

Those conflict, in whole numbers, and without any one of them the rest can be met. SCIP finds them
by Chinneck's additive method and deletion filter ("Feasibility and infeasibility in optimization",
2008). That a variable is binary counts as its type, and not as a bound.

Attributes:
    _MOST_NAMED: A message lists so many. More would hide its last sentence.
    _SHARE: SCIP gets this share of the time, and the rest is for handing over what it has.
"""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from framework.errors import Infeasible
from framework.forked import Forked
from framework.model.written import Written

_MOST_NAMED = 40
_SHARE = 0.8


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
    from framework.model.statement import Statement

    work = written.working_copy()
    scip = Statement(work, {}, lambda row: row.error(work.variables)).scip
    limit = min(_SHARE * seconds, 1e9)
    scip.setParams({"iis/silent": True, "iis/removebounds": True})
    scip.setParams({"iis/time": limit, "limits/time": limit})
    found = scip.generateIIS()
    if not found.isSubscipInfeasible():
        if scip.getNSols() and any(
            v.integer and math.isinf(v.upper - v.lower) for v in work.variables
        ):
            return (
                "The model has solutions, but none within the bounds that were assumed for its "
                "integers. Give them bounds, or raise problem.integer_bound."
            )
        return message
    names = _names(work, found.getSubscip())
    listed = ", ".join(names[:_MOST_NAMED])
    listed += f", and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    opening = f"{message[0]}he model is infeasible"
    if len(names) == 1:
        return f"{opening}: {listed} can never hold. Correct or remove it."
    how = (
        "none of them can be spared"
        if found.isSubscipIrreducible()
        else "fewer may do, but time ran out"
    )
    return f"{opening}. These {len(names):,} conflict, and {how}: {listed}. Relax or remove one."


def _names(written: Written, subsystem: Any) -> list[str]:
    """Its rows and sets, and then the bounds of their variables."""
    rows = [row.name or f"row {at + 1}" for at, row in enumerate(written.rows)]
    rows += [name for name, _ in written.sos]
    members = [{v for key in row.terms for v in key} for row in written.rows]
    members += [set(own) for _, own in written.sos]
    # An indicator is two constraints, of which one has a prefix.
    kept = sorted({int(re.sub(r"\D", "", one.name)) for one in subsystem.getConss()})
    names, used = [rows[at] for at in kept], set().union(*(members[at] for at in kept))
    variables = {one.name: one for one in subsystem.getVars()}
    for v in sorted(v for v in used if str(v) in variables):
        one, own = variables[str(v)], written.variables[v]
        ends = (one.getLbOriginal(), "≥", 0), (one.getUbOriginal(), "≤", 1)
        names += [
            f"{own.name} {sign} {bound:,.12g}"
            for bound, sign, of_type in ends
            if abs(bound) < 1e20 and not (own.is_binary and bound == of_type)
        ]
    return names
