"""Costs of facilities or workers, from a table or a public instance file."""

import logging
import re

import numpy as np

from framework import Floats, InputError, check_size
from fvqc_builtins.readers.files import decode, quoted, read_bytes
from fvqc_builtins.readers.instances.orlib import read_instance
from fvqc_builtins.readers.instances.tsplib import is_tsplib
from fvqc_builtins.readers.records import CostTable
from fvqc_builtins.readers.tables.amounts import (
    check_missing,
    fill_gaps,
    gap_error,
    is_sum,
    read_amounts,
    refuse_gaps,
    total_error,
    without_total,
)
from fvqc_builtins.readers.tables.cells import spelling
from fvqc_builtins.readers.tables.grid import text_grid
from fvqc_builtins.readers.tables.headings import (
    FIXED,
    LATITUDE,
    LONGITUDE,
    NOT_COSTS,
    NOTES,
    TOTAL,
    means,
)
from fvqc_builtins.readers.tables.labels import find_labels
from fvqc_builtins.readers.tables.margins import find_table
from fvqc_builtins.readers.tables.pairs import Pairs, find_pairs, number_names, refuse_repeats
from fvqc_builtins.readers.tables.table import HEADER, Table
from fvqc_builtins.readers.tables.workbook import is_workbook, workbook_grid

_LOG = logging.getLogger("framework")
_PROGRAM = re.compile(
    r"^ *(?:(?i:subject to|such that|s\.t\.|minimi[sz]e|maximi[sz]e)|ROWS)[ \r]*$", re.M
)


def read_costs(
    path: str,
    *,
    sheet: str | int | None = None,
    transpose: bool = False,
    missing: float | None = None,
) -> CostTable:
    """Read an OR-Library or UflLib file, or a CSV, TSV or xlsx table, recognised by content.

    Args:
        sheet: A workbook's sheet, by name or counted from 1.
        transpose: The file has its facilities or workers in the columns.
        missing: The cost of an empty cell or an unlisted pair. Without it, those are errors.
    """
    check_missing(missing)
    data = read_bytes(path)
    if is_workbook(path, data, sheet):
        grid = workbook_grid(path, data, sheet)
    else:
        text = decode(path, data)
        if is_tsplib(text):
            raise InputError(f"{path} is a TSPLIB file. Use problem=tsp.")
        if _PROGRAM.search(text[:100_000]):
            raise InputError(f"{path} is an LP or MPS file. Use problem=program.")
        if instance := read_instance(path, text, transpose):
            return instance
        grid = text_grid(path, text)
    table = find_table(grid)
    if table.headed(LATITUDE) and table.headed(LONGITUDE):
        raise InputError(f"{path} holds coordinates, not costs. For a tour, use problem=tsp.")
    if pairs := find_pairs(table, transpose):
        return _from_pairs(pairs, missing)
    return _from_matrix(table, transpose, missing)


def _from_pairs(pairs: Pairs, missing: float | None) -> CostTable:
    table = pairs.table
    rows, (firsts,) = number_names(table, pairs.first)
    columns, (seconds,) = number_names(table, pairs.second)
    check_size(table.source, variables=len(rows) * len(columns))
    refuse_repeats(pairs, firsts, seconds)
    values = read_amounts(table, [pairs.value] + ([] if pairs.fixed is None else [pairs.fixed]))
    costs = np.full((len(rows), len(columns)), np.nan if missing is None else float(missing))
    costs[firsts, seconds] = fill_gaps(table, [pairs.value], values[:, :1], missing)[:, 0]
    for row, column in np.argwhere(np.isnan(costs))[:1]:
        raise InputError(
            f"{table.source}: no row pairs {quoted(rows[row])} with {quoted(columns[column])}. "
            "Add one, or set problem.missing=COST."
        )
    if pairs.fixed is None:
        return CostTable(rows, columns, costs)
    return CostTable(rows, columns, costs, _one_each(table, pairs.fixed, firsts, values[:, 1]))


def _one_each(table: Table, column: int, owners: list[int], values: Floats) -> Floats:
    """A fixed cost may be given on each row of its owner, or on just one."""
    fixed = np.full(max(owners) + 1, np.nan)
    for row in np.flatnonzero(~np.isnan(values)):
        earlier = fixed[owners[row]]
        if not np.isnan(earlier) and earlier != values[row]:
            raise table.error(
                int(row),
                column,
                f"an earlier row of the same name has the fixed cost {earlier:g}. Make them agree, "
                "or change problem.transpose if the fixed costs belong to the other names.",
            )
        fixed[owners[row]] = values[row]
    for owner in np.flatnonzero(np.isnan(fixed))[:1]:
        raise gap_error(table, owners.index(owner), column)
    return fixed


def _from_matrix(table: Table, transpose: bool, missing: float | None) -> CostTable:
    table, label = find_labels(table)
    columns = [column for column in table.columns if column != label]
    columns = _without_remarks(table, columns)
    check_size(table.source, variables=len(table.rows) * len(columns))
    if label is not None and columns:
        table = without_total(table, label, columns)
    values = read_amounts(table, columns)
    columns, values = _without_total_column(table, columns, values)

    across = [(HEADER, column) for column in columns] if table.header else []
    down = [] if label is None else [(row, label) for row in range(len(table.rows))]
    owners, served = (across, down) if transpose else (down, across)
    fixed_at = _find_fixed(table, owners, served, transpose)
    rows, names = table.names(owners), table.names(served)
    if fixed_at is not None:
        # problem.missing stands for a forbidden pair, never for a fixed cost.
        own = np.zeros(values.shape)
        line = np.s_[fixed_at, :] if transpose else np.s_[:, fixed_at]
        own[line] = values[line]
        refuse_gaps(table, columns, own)
    costs = fill_gaps(table, columns, values, missing)
    costs, fixed = costs.T if transpose else costs, None
    if fixed_at is not None:
        costs, fixed = np.delete(costs, fixed_at, axis=1), costs[:, fixed_at].copy()
        names = names[:fixed_at] + names[fixed_at + 1 :]
    if not costs.size:
        raise InputError(f"{table.source} holds no costs for pairs. Add a column of them.")
    return CostTable(rows or None, names or None, np.ascontiguousarray(costs), fixed)


def _without_remarks(table: Table, columns: list[int]) -> list[int]:
    """Leave out columns of words. One with digits may be costs with a unit, and is an error."""
    remarks = set()
    for column in set(columns) & {*table.text_columns, *table.headed(NOTES)}:
        if means(table.cell(HEADER, column), NOTES):
            remarks.add(column)
        elif table.header and not re.search(r"\d", " ".join(map(spelling, table.column(column)))):
            remarks.add(column)
            _LOG.warning(
                "%s, column %s holds only words and was left out.",
                *(table.source, quoted(spelling(table.cell(HEADER, column)))),
            )
    return [column for column in columns if column not in remarks]


def _without_total_column(
    table: Table, columns: list[int], values: Floats
) -> tuple[list[int], Floats]:
    totals = [column for column in table.headed(TOTAL) if column in columns]
    if not totals or len(columns) == 1:
        return columns, values
    at = columns.index(totals[-1])
    kept, parts = columns[:at] + columns[at + 1 :], np.delete(values, at, axis=1)
    variable = ~np.isin(kept, table.headed(FIXED))
    if not (is_sum(values[:, at], parts.T) or is_sum(values[:, at], parts.T[variable])):
        raise total_error(table, HEADER, totals[-1])
    return kept, parts


def _find_fixed(
    table: Table, owners: list[tuple[int, int]], served: list[tuple[int, int]], transpose: bool
) -> int | None:
    """Which of `served` holds fixed costs. Refuses the other lines that are not plain costs."""
    for place in owners + served:
        if means(cell := table.cell(*place), NOT_COSTS, TOTAL):
            message = f"{quoted(cell)} does not name costs. Delete it, or give it another name."
            raise table.error(*place, message)
    for place in owners:
        if means(cell := table.cell(*place), FIXED):
            raise table.error(
                *place,
                f"{quoted(cell)} stands among the facilities or workers. "
                f"Set problem.transpose={'false' if transpose else 'true'}.",
            )
    found = [index for index, place in enumerate(served) if means(table.cell(*place), FIXED)]
    if len(found) > 1:
        first = table.place(*served[found[0]])
        raise table.error(*served[found[1]], f"fixed costs are also in {first}. Keep one of them.")
    return found[0] if found else None
