"""Models from LP and MPS files."""

import math
import re
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from framework import InputError, Model, Program
from fvqc_builtins.readers.files import decode, read_bytes
from fvqc_builtins.readers.notes import quoted
from fvqc_builtins.readers.programs import scip
from fvqc_builtins.readers.programs.aliased import INFINITY, AliasedCopy
from fvqc_builtins.readers.programs.lp import ONE, copy_lp
from fvqc_builtins.readers.programs.mps import copy_mps, is_mps

# Fixed variables that writers add to carry a constant: we, Gurobi, PuLP, Pyomo and Zimpl.
_CONSTANT = re.compile(f"{ONE}|Constant|__dummy|ONE_VAR_CONSTANT|..ObjOffset")

# A sum of terms, each keyed by its variables: none, one or two.
Terms = defaultdict[tuple[str, ...], float]


def read_program(
    path: str, *, integer_bound: int | None = None, complete_integers: bool = False
) -> Model:
    """Read an LP or MPS file, compressed or not, recognised by content.

    Variables keep their names, and the order in which the file first mentions them.

    Args:
        path: The file.
        integer_bound: As in `Program.to_model`.
        complete_integers: Likewise.

    Returns:
        Its model, rewritten in bits.

    Raises:
        InputError: If the file is faulty, or holds what is not supported.
    """
    text = decode(path, read_bytes(path))
    copy = (copy_mps if is_mps(text) else copy_lp)(path, text)
    found = _run_scip(copy)
    try:
        return _program(copy, found).to_model(
            integer_bound=integer_bound, complete_integers=complete_integers
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _run_scip(copy: AliasedCopy) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"model.{copy.suffix}")
        file.write_text("\n".join(copy.lines) + "\n", encoding="utf-8")
        found = scip.describe_apart(file)
    if not isinstance(found, str):
        return found
    names = {alias: name for name, alias in (*copy.variables.items(), *copy.rows.items())}
    report = re.search(r"(?:ERROR|Error): (.*)", found)
    cause = report[1] if report else "SCIP's reader stopped"
    cause = re.sub(r"[vr][0-9]{14}", lambda alias: names.get(alias[0], alias[0]), cause)
    line = re.search(r"line:? ([0-9]+)", cause)
    cause = re.sub(r"^Syntax error in line \d+( \('.*?'\):)?|\(line: \d+\)", "", cause).strip(" .")
    cause, fix = cause or "syntax error", "Correct the file, or write it again."
    if not line:
        raise InputError(f"{copy.path}: {cause}. {fix}")
    number = copy.origins[min(int(line[1]), len(copy.origins)) - 1]
    raise copy.error(number, f"{cause}, at {quoted(copy.original[number - 1])}. {fix}")


def _program(copy: AliasedCopy, found: dict[str, Any]) -> Program:
    program, variables = Program(found["sense"]), found["variables"]
    names = {alias: name for name, alias in copy.variables.items()}
    constants, unmet = {}, {"integer": False, "lower": 0.0, "upper": INFINITY}
    for alias, name in names.items():
        entry = variables.get(alias, unmet)
        lower, upper = _bounds(entry)
        if _CONSTANT.fullmatch(name) and not entry["integer"] and lower == upper < math.inf:
            constants[alias] = lower
        else:
            program.add_variable(name, lower, upper, integer=entry["integer"])

    def add(total: Terms, terms: list[Any]) -> Terms:
        for aliases, factor in terms:
            key = tuple(names.get(alias, "") for alias in aliases if alias not in constants)
            total[key] += factor * math.prod(constants.get(alias, 1) for alias in aliases)
        return total

    costs = [([alias], entry["cost"]) for alias, entry in variables.items()]
    objective = add(defaultdict(float, {(): found["offset"]}), costs)
    row_names = {alias: name.partition(" ")[0] for name, alias in copy.rows.items()}
    for entry in found["rows"]:
        terms, (lower, upper) = add(defaultdict(float), entry["terms"]), _bounds(entry)
        if ("",) in terms:  # SCIP moves a quadratic objective into a row, with a variable for it.
            scale = -objective.pop(("",)) / terms.pop(("",))
            objective[()] -= scale * (lower if math.isfinite(lower) else upper)
            for key, factor in terms.items():
                objective[key] += scale * factor
        else:
            name, when = row_names.get(entry["name"], ""), copy.switches.get(entry["name"])
            program.add_row(terms, lower, upper, name, when=when)
    program.set_objective(objective)
    for name, members in copy.sos:
        program.add_sos1(members, name)
    return program


def _bounds(entry: dict[str, Any]) -> tuple[float, float]:
    lower, upper = (
        math.copysign(math.inf, value) if abs(value) >= INFINITY else value
        for value in (entry["lower"], entry["upper"])
    )
    return lower, upper
