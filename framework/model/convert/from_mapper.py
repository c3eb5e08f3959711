"""Problems of qiskit-addon-opt-mapper."""

from typing import Any

from framework.errors import InputError
from framework.model.convert.terms import sides, span
from framework.model.model import Model
from framework.model.precision import as_coefficient, integer_bounds
from framework.model.program import Program


def from_opt_mapper(problem: Any) -> Model:
    """Convert an `OptimizationProblem` of qiskit-addon-opt-mapper, keeping its names.

    Args:
        problem: It may have binary, integer, spin and continuous variables, and terms of any
            degree. It is left unchanged.

    Returns:
        The model in bits, as `Program.to_model` gives it.

    Raises:
        InputError: If `Program.to_model` refuses it, `problem` is of another type, or
            the library is not installed.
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
    program = Program(problem.objective.sense.name.lower())
    domains: list[tuple[dict[Any, float], float, float, str]] = []
    for variable in problem.variables:
        name, kind = variable.name, variable.vartype.name.lower()
        bounds = span(variable.lowerbound, variable.upperbound)
        if kind == "binary":  # One that was made binary keeps its old bounds.
            bounds = max(bounds[0], 0), min(bounds[1], 1)
        elif kind == "integer":
            bounds = integer_bounds(*map(as_coefficient, bounds))
        if kind == "spin":
            domains.append(({(name, name): 1}, 1, 1, f"{name} is a spin"))
        elif kind == "integer" and bounds[0] > -1 and bounds[1] < 2:
            # This row, with these bounds, is part of the ids that users' results have.
            if bounds[0] > 0 or bounds[1] < 1:
                domains.append(({name: 1}, *bounds, f"bounds of {name}"))
            bounds = 0, 1
        program.add_variable(name, *bounds, integer=kind != "continuous")
    program.set_objective(_terms(problem.objective) | {(): problem.objective.constant})
    for row in (
        *problem.linear_constraints,
        *problem.quadratic_constraints,
        *problem.higher_order_constraints,
    ):
        program.add_row(_terms(row), *sides(row.sense.name, row.rhs), row.name)
    for added in domains:
        program.add_row(*added)
    return program.to_model()


def _terms(holder: Any) -> dict[Any, float]:
    parts = [holder.linear, *getattr(holder, "higher_order", {}).values()]
    parts += [holder.quadratic] if hasattr(holder, "quadratic") else []
    return {key: value for part in parts for key, value in part.to_dict(use_name=True).items()}
