"""Costs of facilities or workers, from a table or a public instance file."""

import re
from dataclasses import replace

from framework import InputError
from fvqc_builtins.readers.files import decode, read_bytes
from fvqc_builtins.readers.instances.orlib import read_instance
from fvqc_builtins.readers.instances.tsplib import is_tsplib
from fvqc_builtins.readers.records import CostTable, Reading
from fvqc_builtins.readers.tables.amounts import check_missing
from fvqc_builtins.readers.tables.given import given_table
from fvqc_builtins.readers.tables.grid import text_grid
from fvqc_builtins.readers.tables.ignoring import names_to_ignore, without_ignored
from fvqc_builtins.readers.tables.listing import from_listing
from fvqc_builtins.readers.tables.margins import find_table
from fvqc_builtins.readers.tables.marks import with_marks
from fvqc_builtins.readers.tables.matrix import from_matrix
from fvqc_builtins.readers.tables.pairs import find_pairs
from fvqc_builtins.readers.tables.places import from_places
from fvqc_builtins.readers.tables.plain import PlainTable
from fvqc_builtins.readers.tables.table import Table
from fvqc_builtins.readers.tables.workbook import is_workbook, workbook_grid

_PROGRAM = re.compile(
    r"^ *(?:(?i:subject to|such that|s\.t\.|minimi[sz]e|maximi[sz]e)|ROWS)[ \r]*$", re.M
)


def read_costs(
    source: str | PlainTable,
    *,
    sheet: str | int | None = None,
    transpose: bool = False,
    missing: float | None = None,
    sense: str | None = None,
    ignore: object = None,
    nouns: tuple[str, str] = ("facility", "customer"),
) -> CostTable:
    """Read an OR-Library or UflLib file, or a CSV, TSV or xlsx table, recognised by content.

    Args:
        source: The file's path, or a table as `plain_table` gives it.
        sheet: A workbook's sheet, by name or counted from 1.
        transpose: The file has its facilities or workers in the columns.
        missing: The cost of an empty cell or an unlisted pair. Without it, those are errors.
        sense: "minimize" or "maximize". Without it, the headings decide.
        ignore: The names of rows and columns to leave out.
        nouns: What the problem calls a row and a column.
    """
    check_missing(missing)
    how = Reading(transpose, missing, sense, names_to_ignore(ignore), nouns=nouns)
    if isinstance(source, list | dict):
        table, how = given_table(source, how)
        return _from_table(without_ignored(table, how.ignore), how)
    data = read_bytes(path := source)
    if is_workbook(path, data, sheet):
        grid = workbook_grid(path, data, sheet)
    else:
        text = decode(path, data)
        if is_tsplib(text):
            raise InputError(f"{path} is a TSPLIB file. Use problem=tsp.")
        if _PROGRAM.search(text[:100_000]):
            raise InputError(f"{path} is an LP or MPS file. Use problem=program.")
        if instance := read_instance(path, text, transpose):
            if how.ignore:
                raise InputError(f"{path} has no names to leave out. Drop problem.ignore.")
            return replace(instance, sense=sense or "minimize")
        grid = text_grid(path, text)
    table = without_ignored(find_table(with_marks(grid)), how.ignore, grid.sheets[1:])
    return _from_table(table, how)


def _from_table(table: Table, how: Reading) -> CostTable:
    if places := from_places(table, how):
        return places
    if pairs := find_pairs(table, how):
        return from_listing(pairs, how)
    return from_matrix(table, how)
