"""A model as JSON data, so that a folder can hold one that came from no file."""

import math
from typing import Any

from framework.model.labels import Names
from framework.model.model import Model
from framework.model.quadratic import Quadratic
from framework.model.rewriting import rewrite
from framework.model.rewritten import Rewritten
from framework.model.rows import Constraint, Derived, as_given, data_error
from framework.model.written import Polynomial, PolynomialRow, Variable, Written

# These are left out unless they are set, as earlier versions hashed the data without them.
_OPTIONS = "integer_bound", "complete_integers"


def to_data(model: Model) -> dict[str, Any]:
    """A rewritten model is kept as it was written. An infinite bound is null."""
    if isinstance(model, Rewritten):
        written = model.written
        return {
            "sense": written.sense,
            "variables": [
                [one.name, *_bounds(one), one.integer, one.helper] for one in written.variables
            ],
            "objective": [*written.objective.items()],
            "rows": [
                [row.name, [*row.terms.items()], *_bounds(row), row.when] for row in written.rows
            ],
            "sos": written.sos,
        } | {key: vars(written)[key] for key in _OPTIONS if vars(written)[key]}
    cost = model.objective
    return {
        "sense": model.sense,
        "bits": model.variables,
        "objective": [cost.pairs.tolist(), cost.coefficients.tolist(), cost.offset],
        "rows": [*map(_row_data, model.constraints)],
    }


def from_data(data: dict[str, Any]) -> Model:
    """Undo `to_data`."""
    if "bits" in data:
        pairs, coefficients, offset = data["objective"]
        return Model(
            Names(data["bits"]),
            quadratic=Quadratic.collect(pairs, coefficients),
            offset=offset,
            sense=data["sense"],
            constraints=[_constraint(*row) for row in data["rows"]],
        )
    variables = [  # Version 0.2.0 wrote the booleans of NumPy as text.
        Variable(name, *_span(*span), integer not in (False, "False"), helper)
        for name, *span, integer, helper in data["variables"]
    ]
    rows = [
        PolynomialRow(name, _polynomial(terms), *_span(*span), when and tuple(when))
        for name, terms, *span, when in data["rows"]
    ]
    objective, options = _polynomial(data["objective"]), {k: data[k] for k in _OPTIONS if k in data}
    return rewrite(Written(data["sense"], variables, objective, rows, data["sos"], **options))


def _row_data(row: Constraint) -> list[Any]:
    given, error = as_given(row), data_error(row)
    return [given.name, [*given.terms.items()], *_bounds(given), *([error] if error else [])]


def _constraint(name: str, terms: Any, lower: float, upper: float, error: float = 0) -> Constraint:
    parts = dict(terms), *_span(lower, upper), name
    return Derived(*parts, error) if error else Constraint(*parts)


def _bounds(holder: Variable | PolynomialRow | Constraint) -> list[float | None]:
    return [bound if math.isfinite(bound) else None for bound in (holder.lower, holder.upper)]


def _span(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)


def _polynomial(terms: list[Any]) -> Polynomial:
    return {tuple(key): float(factor) for key, factor in terms}
