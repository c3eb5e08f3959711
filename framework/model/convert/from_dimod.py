"""Models of dimod. A variable's name is its label as text."""

import math
from collections.abc import Iterable
from typing import Any

from framework.errors import InputError
from framework.model.convert.draft import Draft, Terms, around_zero, minus, span, times, total
from framework.model.model import Model

# The upper bound that dimod gives an integer which was given none.
_NO_BOUND = 2**53 - 1


def quadratic(model: Any) -> Model:
    draft, names = _start(model)
    draft.set_objective(_terms(model, names))
    return draft.to_model()


def constrained(model: Any) -> Model:
    draft, names = _start(model)
    costs = [*_terms(model.objective, names).items()]
    for label, row in model.constraints.items():
        terms = minus(_terms(row.lhs, names), {(): row.rhs})
        if row.lhs.is_soft():
            costs += _penalty(draft, row, terms, f'the soft constraint "{label}"')
        else:
            draft.add_row(terms, *around_zero(row.sense.name), str(label))
    draft.set_objective(total(costs))
    return draft.to_model()


def polynomial(model: Any) -> Model:
    # Its variables are a set, whose order would differ from one process to the next.
    draft, names = Draft(), _names(sorted(model.variables, key=lambda v: (len(str(v)), str(v))))
    for name in names.values():
        _add_two_valued(draft, name, model.vartype.name)
    draft.set_objective({tuple(names[v] for v in term): bias for term, bias in model.items()})
    return draft.to_model()


def discrete(model: Any) -> Model:
    """A variable's value is the number of its case, as in dimod's samples."""
    draft, bits = Draft(), []
    for label, name in _names(model.variables).items():
        bits += draft.add_choice(name, range(model.num_cases(label)))
    _, linear, pairs, _, offset = model.to_numpy_vectors(return_offset=True)
    products = (((bits[u], bits[v]), bias) for u, v, bias in zip(*pairs, strict=True))
    singles = (((bit,), bias) for bit, bias in zip(bits, linear, strict=True))
    draft.set_objective(total([*singles, *products, ((), offset)]))
    return draft.to_model()


def _names(labels: Iterable[Any]) -> dict[Any, str]:
    owners: dict[str, Any] = {}
    for label in labels:
        if (first := owners.setdefault(str(label), label)) is not label:
            raise InputError(
                f"the labels {first!r} and {label!r} are the same as text. Change one with "
                "relabel_variables."
            )
    return {label: name for name, label in owners.items()}


def _start(model: Any) -> tuple[Draft, dict[Any, str]]:
    draft, names = Draft(), _names(model.variables)
    for label, name in names.items():
        kind = model.vartype(label).name
        if kind in ("BINARY", "SPIN"):
            _add_two_valued(draft, name, kind)
        else:
            lower, upper = span(model.lower_bound(label), model.upper_bound(label))
            upper = math.inf if upper == _NO_BOUND else upper
            draft.add_variable(name, lower, upper, integer=kind == "INTEGER")
    return draft, names


def _add_two_valued(draft: Draft, name: str, kind: str) -> None:
    if kind == "SPIN":
        draft.define(name, {(draft.add_helper(f"{name} = +1"),): 2, (): -1})
    else:
        draft.add_variable(name)


def _terms(model: Any, names: dict[Any, str]) -> Terms:
    singles = (((names[v],), bias) for v, bias in model.iter_linear())
    products = (((names[u], names[v]), bias) for u, v, bias in model.iter_quadratic())
    return total([*singles, *products, ((), model.offset)])


def _penalty(draft: Draft, row: Any, terms: Terms, name: str) -> list[Any]:
    """The terms of the weight times the violation, or times its square."""
    weight, squared = row.lhs.weight(), row.lhs.penalty() == "quadratic"
    if squared and row.sense.name == "Eq":
        return [*times({(): weight}, times(terms, terms)).items()]
    return [
        term
        for bit, excess in draft.breaches(terms, row.sense.name, name)
        for term in times({(bit,): weight}, times(excess, excess) if squared else excess).items()
    ]
