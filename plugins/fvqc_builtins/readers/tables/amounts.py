"""Turn a table's cells into numbers, deciding once for the table what "1,234" means."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from framework import Floats, InputError
from fvqc_builtins.readers.files import LARGEST, quoted
from fvqc_builtins.readers.tables.cells import (
    Amount,
    Cell,
    Mark,
    advice_for,
    amount,
    is_blank,
    is_gap,
    spelling,
)
from fvqc_builtins.readers.tables.headings import TOTAL, means
from fvqc_builtins.readers.tables.table import Table

FILL = "or set problem.missing=inf if such pairs are impossible."

Places = dict[Cell, tuple[int, int]]


def read_amounts(table: Table, columns: Sequence[int], *, degrees: bool = False) -> Floats:
    """The numbers in these columns, with NaN for a gap or a mark. Degrees have no thousands."""
    places: Places = {}
    for index, row in enumerate(table.rows):
        for column in columns:
            places.setdefault(row.cells[column], (index, column))
    readings: dict[Cell, Amount] = {}
    for cell, place in places.items():
        if reading := amount(cell):
            readings[cell] = reading
        elif not is_gap(cell) and not isinstance(cell, Mark):
            fix = advice_for(cell) or "Write a plain number."
            raise table.error(*place, f"{quoted(cell)} is not a number. {fix}")
    _check_currency(table, readings, places)
    comma = _has_decimal_comma(table, readings, places, degrees)
    values: dict[Cell, float] = dict.fromkeys(places, math.nan)
    for cell, reading in readings.items():
        value = reading.comma if comma else reading.point
        if value is None or not abs(value) < LARGEST:
            raise table.error(*places[cell], f"{quoted(cell)} is too large. Stay below {LARGEST}.")
        values[cell] = value
    return np.array([[values[row.cells[column]] for column in columns] for row in table.rows])


def check_missing(missing: float | None) -> None:
    if missing is not None and missing != math.inf and not abs(missing) < LARGEST:
        raise InputError(f"problem.missing is {missing}. Use a cost, or inf to forbid such pairs.")


def gap_error(table: Table, row: int, column: int, *, fillable: bool = False) -> InputError:
    """The error for a cell that had to hold a number. `fillable`: problem.missing would do."""
    cell = table.cell(row, column)
    if cell is None:
        message = "the row ends before this cell. Complete it, and see whether the file is cut off."
        return table.error(row, column, message)
    cause = "the cell is empty" if is_blank(cell) else f"{quoted(cell)} is not a number"
    fix = f"Fill it in, {FILL}" if fillable else "Fill it in."
    if fillable and cell in ("-", "–"):
        fix = f"Set problem.missing=0 if a dash is zero, {FILL}"
    return table.error(row, column, f"{cause}. {fix}")


def refuse_gaps(table: Table, columns: Sequence[int], values: Floats) -> Floats:
    """`values`, read from these columns, if all are there."""
    for row, index in np.argwhere(np.isnan(values))[:1]:
        raise gap_error(table, row, columns[index])
    return values


def is_sum(totals: Floats, parts: Floats) -> bool:
    """Whether the totals that are given add up the rows of `parts`, allowing for rounding."""
    error = np.abs(totals - np.nansum(parts, axis=0))
    return not np.any(error > 0.005 * np.nansum(np.abs(parts), axis=0))


def without_total(table: Table, label: int, columns: Sequence[int]) -> Table:
    """The table without its Total row. A row so named that holds no sums is an error."""
    for row in {0, len(table.rows) - 1}:
        if len(table.rows) > 1 and means(table.cell(row, label), TOTAL):
            values = read_amounts(table, columns)
            if not is_sum(values[row], np.delete(values, row, axis=0)):
                raise total_error(table, row, label)
            table.warn(f"left out row {quoted(table.cell(row, label))}, which holds sums")
            return replace(table, rows=table.rows[:row] + table.rows[row + 1 :])
    return table


def total_error(table: Table, row: int, column: int) -> InputError:
    name = quoted(table.cell(row, column))
    message = f"{name} does not hold the sums of the rest. Rename it, or use problem.ignore."
    return table.error(row, column, message)


def _check_currency(table: Table, readings: dict[Cell, Amount], places: Places) -> None:
    priced = [cell for cell, reading in readings.items() if reading.currency]
    for cell in priced:
        if readings[cell].currency != readings[priced[0]].currency:
            raise table.error(
                *places[cell],
                f"{quoted(cell)} is in another currency than {quoted(priced[0])} in "
                f"{table.place(*places[priced[0]])}. Use one currency.",
            )


def _has_decimal_comma(
    table: Table, readings: dict[Cell, Amount], places: Places, degrees: bool
) -> bool:
    points = [cell for cell, reading in readings.items() if reading.comma is None]
    commas = [cell for cell, reading in readings.items() if reading.point is None]
    if points and commas:
        odd, usual = (points[0], commas[0]) if len(points) < len(commas) else (commas[0], points[0])
        raise table.error(
            *places[odd],
            f"{quoted(odd)} has another decimal mark than {quoted(usual)} in "
            f"{table.place(*places[usual])}. Use one of them throughout.",
        )
    unclear = [cell for cell, reading in readings.items() if reading.point != reading.comma]
    if points or commas or not unclear:
        return bool(commas)
    text = spelling(unclear[0])
    if degrees:
        return "," in text
    # Commas separate cells where the decimal mark is a point, and semicolons where it is a comma.
    if table.separator == "," or (table.separator == " " and "." in text):
        return False
    nonzero = [spelling(cell) for cell, reading in readings.items() if reading.point]
    if table.separator == ";" and all("," in cell for cell in nonzero):
        return True
    mark, other = ",." if "," in text else ".,"
    digits = "".join(letter for letter in text if letter.isdigit() or letter in f"-{mark}")
    raise table.error(
        *places[unclear[0]],
        f"{quoted(text)} has either a thousands mark or a decimal mark, and no other cell tells "
        f"which. Write {digits}{other}0 here for the first, or {digits}0 for the second.",
    )
