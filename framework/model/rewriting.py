"""Turn a model as written into one of bits and linear rows.

Presolve removes the continuous variables that have no real choice, and splitting leaves the others
to a linear program. Propagation bounds the integers, and the encoding spells those in bits. Each
has its module, and `rewritten` reads the answers back.
"""

import math

from framework.errors import InputError
from framework.limits import check_size
from framework.model.encoding import Encoding
from framework.model.labels import Names
from framework.model.model import Model
from framework.model.presolve import remove_continuous
from framework.model.propagation import bound_integers
from framework.model.quadratic import Quadratic
from framework.model.rewritten import Mixed, Rewritten
from framework.model.splitting import Splitter
from framework.model.unbounded import bound_the_rest, refuse_unbounded
from framework.model.written import Written


def rewrite(written: Written) -> Model:
    """A plain `Model` if it is one already, and otherwise a `Rewritten`."""
    work = _working_copy(written)
    steps, continuous = remove_continuous(work)
    if continuous:  # The linear program is better off with its own sparse rows.
        work = _working_copy(written)
        steps, continuous = remove_continuous(work, by_integers_only=True)
    bound_integers(work)
    refuse_unbounded(work)
    whole = _leave_integers(work) if written.complete_integers else []
    added = bound_the_rest(work)
    bits = Encoding(work)
    splitter = Splitter(work, continuous, whole, bits) if continuous or whole else None
    rows = [constraint for row in work.rows for constraint in bits.constraints(row)]
    rows += [bits.at_most_one(*named) for named in work.sos]
    if written.has_helpers:  # Each variable that they define has left a row without bounds.
        rows = [row for row in rows if (row.lower, row.upper) != (-math.inf, math.inf)]
    objective, offset = bits.expand(work.objective, degree=2)
    pairs = [(key[0], key[-1]) for key in objective]
    check_size("The model", terms=len(pairs) + sum(len(row.terms) for row in rows))
    costs, rows = Quadratic.collect(pairs, list(objective.values())), rows + bits.own_rows
    rows += splitter.inferred if splitter else []
    same = bits.names == [variable.name for variable in written.variables]
    logical = written.sos or any(row.when for row in written.rows)
    plain = same and not logical and not written.has_helpers and not added
    model = (Model if plain or splitter else Rewritten)(
        Names(bits.names), quadratic=costs, offset=float(offset), sense=work.sense, constraints=rows
    )
    if splitter:
        model = Mixed(splitter.recourse(model), splitter.continuous)
    if isinstance(model, Rewritten):
        model.written, model.encoding, model.postsolve = written, bits, steps
        model.added_bounds = added
    elif not all(variable.is_binary for variable in written.variables):
        vars(model)["written"] = (
            written  # Only the rows made them bits, and a conflict must say so.
        )
    return model


def _working_copy(written: Written) -> Written:
    work = written.working_copy()
    for variable in work.variables:
        variable.integer |= variable.lower == variable.upper and variable.lower in (0, 1)
    _fix_unused(work)
    if not any(variable.integer for variable in work.variables):
        raise InputError(
            "the model has no binary or integer variable, so a circuit has nothing to choose. If "
            "it is a linear program, HiGHS or scipy.optimize.linprog solves it directly."
        )
    return work


def _leave_integers(model: Written) -> list[int]:
    """Keep those that are wider than a bit, and in linear terms alone, off the qubits."""
    held, variables = model.nonlinear(), model.variables
    left = [
        v for v, one in enumerate(variables) if one.integer and not one.is_binary and v not in held
    ]
    for v in left:
        variables[v].integer = False
    if not any(one.integer for one in variables):
        raise InputError(
            "with complete_integers, no variable is left for the circuit. Turn it off."
        )
    return left


def _fix_unused(model: Written) -> None:
    """An unbounded integer that nothing uses takes no bit, and gets the value nearest 0."""
    polynomials = model.objective, *(row.terms for row in model.rows)
    used = {v for terms in polynomials for key in terms for v in key}
    used.update(*(members for _, members in model.sos))
    for v, one in enumerate(model.variables):
        if one.integer and v not in used and one.upper - one.lower == math.inf:
            value = one.nearest(0.0)
            one.lower = one.upper = float(math.ceil(value) if value > 0 else math.floor(value))
            one.integer = False
