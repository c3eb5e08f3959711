"""Models from other libraries."""

import math
from typing import Any

from framework.errors import InputError
from framework.model.model import Model
from framework.model.rows import Constraint


def from_opt_mapper(problem: Any) -> Model:
    """Convert an `OptimizationProblem` of qiskit-addon-opt-mapper, keeping its names.

    An integer variable with bounds within 0 and 1 counts as binary.

    Raises:
        InputError: If a variable is not binary, a constraint is not linear, or the objective has
            a term of degree three or more.
    """
    try:
        from qiskit_addon_opt_mapper import OptimizationProblem
    except ImportError as error:
        raise InputError(
            "from_opt_mapper needs qiskit-addon-opt-mapper. Install feasible-vqc[mapper]."
        ) from error
    if not isinstance(problem, OptimizationProblem):
        raise InputError(
            "from_opt_mapper takes an OptimizationProblem of qiskit-addon-opt-mapper, not "
            f"{type(problem).__name__}. For an LP or MPS file, use problem=program."
        )
    fixings = [row for variable in problem.variables for row in _bounds(variable)]
    _check_degrees(problem)
    objective = problem.objective
    return Model(
        [variable.name for variable in problem.variables],
        linear=objective.linear.to_dict(),
        quadratic=objective.quadratic.to_dict(),
        offset=objective.constant,
        sense=objective.sense.name.lower(),
        constraints=[*map(_row, problem.linear_constraints), *fixings],
    )


def _bounds(variable: Any) -> list[Constraint]:
    """A row for a binary variable whose bounds exclude 0 or 1."""
    kind, lower, upper = variable.vartype.name.lower(), variable.lowerbound, variable.upperbound
    if kind not in ("binary", "integer") or lower <= -1 or upper >= 2:
        raise InputError(
            f'Variable "{variable.name}" is {kind}, from {lower:g} to {upper:g}, and only binary '
            "variables are supported. Declare it with binary_var, or encode it in binary ones."
        )
    if lower <= 0 and upper >= 1:
        return []
    return [Constraint({variable.name: 1}, lower, upper, f"bounds of {variable.name}")]


def _check_degrees(problem: Any) -> None:
    way_out = "Replace each product of variables by a new binary variable, tied by linear rows."
    for kind, rows in (
        ("quadratic", problem.quadratic_constraints),
        ("of higher order", problem.higher_order_constraints),
    ):
        if rows:
            raise InputError(
                f'Constraint "{rows[0].name}" is {kind}, and constraints must be linear. {way_out}'
            )
    for expression in problem.objective.higher_order.values():
        for names, value in expression.to_dict(use_name=True).items():
            if value:
                raise InputError(
                    f"The objective has the higher-order term {' · '.join(names)}, and may be "
                    f"quadratic at most. {way_out}"
                )


def _row(constraint: Any) -> Constraint:
    sense, bound = constraint.sense.name, constraint.rhs
    lower, upper = -math.inf if sense == "LE" else bound, math.inf if sense == "GE" else bound
    return Constraint(constraint.linear.to_dict(), lower, upper, constraint.name)
