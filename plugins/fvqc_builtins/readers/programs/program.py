"""0/1 models from LP and MPS files."""

import math
import re
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from framework import Constraint, InputError, Model, Quadratic, check_size
from fvqc_builtins.readers.files import decode, quoted, read_bytes
from fvqc_builtins.readers.programs import scip
from fvqc_builtins.readers.programs.draft import INFINITY, Draft
from fvqc_builtins.readers.programs.lp import ONE, draft_lp
from fvqc_builtins.readers.programs.mps import draft_mps, is_mps

# Continuous variables that writers add: for a constant (we, Gurobi, PuLP, Pyomo and Zimpl), and
# for the slack of a constraint with two bounds (CPLEX and Gurobi).
_CONSTANT = re.compile(f"{ONE}|Constant|__dummy|ONE_VAR_CONSTANT|..ObjOffset")
_RANGE = re.compile("(MPS_)?Rg")

# A sum of terms, each keyed by its variables: none, one or two.
Terms = defaultdict[tuple[str, ...], float]


@dataclass
class _Variable:
    integer: bool
    lower: float
    upper: float


@dataclass
class _Row:
    name: str
    terms: Terms
    lower: float
    upper: float


def read_program(path: str) -> Model:
    """Read an LP or MPS file, gzipped or not, recognised by content.

    Variables keep their names, and the order in which the file first mentions them.
    """
    text = decode(path, read_bytes(path))
    draft = (draft_mps if is_mps(text) else draft_lp)(path, text)
    found = _run_scip(draft)
    variables, objective, rows = _with_names(draft, found)
    _remove_helpers(variables, objective, rows, 1 if found["sense"] == "minimize" else -1)
    _remove_constants(variables, objective, rows)
    constraints = [_constraint(path, row) for row in rows]
    for name, variable in variables.items():
        constraints += _fixings(path, name, variable)
    check_size(path, terms=len(objective) + sum(len(row.terms) for row in rows))
    index = {name: position for position, name in enumerate(variables)}
    offset = objective.pop(())
    pairs = [(index[key[0]], index[key[-1]]) for key in objective]
    try:
        return Model(
            list(variables),
            quadratic=Quadratic.collect(pairs, list(objective.values())),
            offset=offset,
            sense=found["sense"],
            constraints=constraints,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _run_scip(draft: Draft) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"model.{draft.suffix}")
        file.write_text("\n".join(draft.lines) + "\n", encoding="utf-8")
        found = scip.describe_apart(file)
    if not isinstance(found, str):
        return found
    names = {alias: name for name, alias in (*draft.variables.items(), *draft.rows.items())}
    report = re.search(r"(?:ERROR|Error): (.*)", found)
    cause = report[1] if report else "SCIP's reader stopped"
    cause = re.sub(r"[vr][0-9]{14}", lambda alias: names.get(alias[0], alias[0]), cause)
    line = re.search(r"line:? ([0-9]+)", cause)
    cause = re.sub(r"^Syntax error in line \d+( \('.*?'\):)?|\(line: \d+\)", "", cause).strip(" .")
    cause, fix = cause or "syntax error", "Correct the file, or write it again."
    if not line:
        raise InputError(f"{draft.path}: {cause}. {fix}")
    number = draft.origins[min(int(line[1]), len(draft.origins)) - 1]
    raise draft.error(number, f"{cause}, at {quoted(draft.original[number - 1])}. {fix}")


def _with_names(
    draft: Draft, found: dict[str, Any]
) -> tuple[dict[str, _Variable], Terms, list[_Row]]:
    names = {alias: name for name, alias in draft.variables.items() if alias in found["variables"]}
    # SCIP's own variable for a quadratic objective. No name in a file holds a space.
    names |= {alias: f"the {alias}" for alias in found["variables"] if alias not in names}
    variables = {}
    objective: Terms = defaultdict(float, {(): found["offset"]})
    for alias, name in names.items():
        entry = found["variables"][alias]
        variables[name] = _Variable(entry["integer"], *_bounds(entry))
        objective[name,] = entry["cost"]
    row_names = {alias: name for name, alias in draft.rows.items()}
    rows = []
    for entry in found["rows"]:
        terms: Terms = defaultdict(float)
        for aliases, factor in entry["terms"]:
            terms[tuple(names[alias] for alias in aliases)] += factor
        rows.append(_Row(row_names.get(entry["name"], ""), terms, *_bounds(entry)))
    return variables, objective, rows


def _bounds(entry: dict[str, Any]) -> tuple[float, float]:
    lower, upper = (
        math.copysign(math.inf, value) if abs(value) >= INFINITY else value
        for value in (entry["lower"], entry["upper"])
    )
    return lower, upper


def _remove_helpers(
    variables: dict[str, _Variable], objective: Terms, rows: list[_Row], sign: int
) -> None:
    """Substitute the continuous variables that only spell a range or a quadratic objective."""
    uses = Counter(name for row in rows for key in row.terms for name in key)
    for row in list(rows):
        quadratic = any(len(key) == 2 for key in row.terms)
        for key, factor in list(row.terms.items()):
            variable = variables.get(name := key[0])
            if not variable or variable.integer or len(key) > 1 or uses[name] > 1 or not factor:
                continue
            cost = objective[key]
            if _RANGE.match(name) and not cost and variable.lower <= variable.upper:
                least, most = sorted((factor * variable.lower, factor * variable.upper))
                row.lower, row.upper = row.lower - most, row.upper - least
                del row.terms[key], variables[name], objective[key]
                continue
            # The objective pushes a free variable against one side of its only row.
            side = row.upper if sign * cost * factor < 0 else row.lower
            free = (variable.lower, variable.upper) == (-math.inf, math.inf)
            if free and cost and math.isfinite(side) and (quadratic or name.startswith("the ")):
                del row.terms[key], variables[name], objective[key]
                objective[()] += cost * side / factor
                for other, value in row.terms.items():
                    objective[other] -= cost * value / factor
                rows.remove(row)
                break


def _remove_constants(variables: dict[str, _Variable], objective: Terms, rows: list[_Row]) -> None:
    for name in list(filter(_CONSTANT.fullmatch, variables)):
        variable = variables[name]
        fixed = variable.lower == variable.upper and math.isfinite(variable.lower)
        if variable.integer or not fixed:
            continue
        if any(len(key) == 2 and name in key for key in objective):
            continue
        objective[()] += objective.pop((name,)) * variables.pop(name).lower
        for row in rows:
            shift = row.terms.pop((name,), 0.0) * variable.lower
            row.lower, row.upper = row.lower - shift, row.upper - shift


def _constraint(path: str, row: _Row) -> Constraint:
    for key in row.terms:
        if len(key) == 2:
            name = f"constraint {quoted(row.name)}" if row.name else "a constraint"
            raise InputError(
                f"{path}: {name} is quadratic, in {quoted(' * '.join(key))}. Only the objective "
                "may be: rewrite it as linear constraints."
            )
    terms = {key[0]: factor for key, factor in row.terms.items()}
    return Constraint(terms, row.lower, row.upper, row.name)


def _fixings(path: str, name: str, variable: _Variable) -> list[Constraint]:
    """The constraint, if any, by which a binary variable's bounds rule out one of its values."""
    lower, upper = variable.lower, variable.upper
    binary = lower > -1 and upper < 2 if variable.integer else lower == upper and lower in (0, 1)
    if not binary:
        kind = "an integer" if variable.integer else "continuous"
        raise InputError(
            f"{path}: variable {quoted(name)} is {kind} from {lower:g} to {upper:g}, not binary. "
            "Declare it binary, or write it as a weighted sum of binary variables."
        )
    allowed = [value for value in (0.0, 1.0) if lower <= value <= upper]
    if not allowed:
        raise InputError(
            f"{path} is infeasible: variable {quoted(name)} has the bounds {lower:g} and "
            f"{upper:g}, which allow neither 0 nor 1. Correct them."
        )
    if len(allowed) == 2:
        return []
    return [Constraint({name: 1.0}, allowed[0], allowed[0], f"{name} fixed")]
