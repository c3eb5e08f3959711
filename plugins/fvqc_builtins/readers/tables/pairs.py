"""Tables with one pair a row: worker, job, cost; or from, to, distance."""

from dataclasses import replace
from typing import NamedTuple

from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.tables.amounts import without_total
from fvqc_builtins.readers.tables.cells import counts, identity, is_blank, whole_numbers
from fvqc_builtins.readers.tables.headings import (
    COLUMNS,
    COST,
    FIXED,
    NAMES,
    NOTES,
    ROWS,
    TOTAL,
    means,
)
from fvqc_builtins.readers.tables.table import HEADER, Table


class Pairs(NamedTuple):
    """The columns of such a table. `first` names the rows of the matrix, `second` its columns."""

    table: Table
    first: int
    second: int
    value: int
    fixed: int | None


def find_pairs(table: Table, transpose: bool) -> Pairs | None:
    """The roles of the columns, or None if the table is not one pair a row."""
    fixed, notes = table.headed(FIXED), table.headed(NOTES)
    columns = [column for column in table.columns if column not in fixed + notes]
    if len(columns) > 3 and is_blank(table.cell(HEADER, 0)) and counts(table.column(0)):
        columns = columns[1:]  # The index that pandas writes.
    if len(columns) < 3 or (keys := _keys(table, columns)) is None:
        return None
    first, second = keys
    rest = sorted(set(columns).difference(keys, table.text_columns))
    values = rest if len(rest) == 1 else [column for column in table.headed(COST) if column in rest]
    if len(values) != 1 or len(fixed) > 1:
        raise table.error(
            HEADER if table.header else 0,
            (fixed[1:] or rest or columns)[-1],
            "the table has one pair a row, but no single column of costs. Keep one column of "
            'plain numbers, or name exactly one "cost" or "distance".',
        )
    if transpose or (first in table.headed(COLUMNS) and second in table.headed(ROWS)):
        first, second = second, first
    for label, other in ((first, second), (second, first)):
        if is_blank(table.rows[-1].cells[other]):
            table = without_total(table, label, values)
    return Pairs(table, first, second, values[0], fixed[0] if fixed else None)


def number_names(table: Table, *columns: int) -> tuple[tuple[str, ...], list[list[int]]]:
    """The names in these columns in order of appearance, and each cell's index among them."""
    known: dict[str, int] = {}
    names: list[str] = []
    indices: list[list[int]] = [[] for _ in columns]
    for row in range(len(table.rows)):
        for column, found in zip(columns, indices, strict=True):
            name = table.name(row, column)
            found.append(known.setdefault(identity(name), len(names)))
            if found[-1] == len(names):
                names.append(name)
    return tuple(names), indices


def refuse_repeats(pairs: Pairs, firsts: list[int], seconds: list[int]) -> None:
    table = pairs.table
    seen: dict[tuple[int, int], int] = {}
    for row, pair in enumerate(zip(firsts, seconds, strict=True)):
        if (earlier := seen.setdefault(pair, row)) != row:
            both = " and ".join(quoted(table.name(row, key)) for key in (pairs.first, pairs.second))
            message = f"{both} are also paired in row {table.rows[earlier].number}. Keep one row."
            raise table.error(row, pairs.first, message)


def _keys(table: Table, columns: list[int]) -> tuple[int, int] | None:
    """The two columns that name the pairs."""
    texts = sorted(set(columns).intersection(table.text_columns))
    named = [column for column in table.headed(NAMES) if column in columns]
    priced = any(column in columns and column not in texts for column in table.headed(COST))
    if len(named) == 2 and (priced or (len(columns) == 3 and _repeats(table, named[0]))):
        return named[0], named[1]
    if len(texts) >= 2:
        first, second = texts[:2]
        if len(texts) == 2 and len(columns) == 3:
            return first, second
        repeated = _repeats(table, first) and _repeats(table, second)
        return (first, second) if repeated and len(columns) > len(texts) else None
    first, second = columns[:2]
    if len(columns) > 3 or not (_repeats(table, first) and _repeats(table, second)):
        return None
    return (first, second) if _are_numbered_pairs(table, first, second, priced) else None


def _are_numbered_pairs(table: Table, first: int, second: int, priced: bool) -> bool:
    """Whether columns of numbers name pairs, rather than being the costs of a narrow matrix."""
    if means(table.rows[-1].cells[first], TOTAL):
        table = replace(table, rows=table.rows[:-1])
    keys = table.column(first), table.column(second)
    numeric = [column for column in (first, second) if column not in table.text_columns]
    if any(whole_numbers(table.column(column)) is None for column in numeric):
        return False
    if priced and not {first, second} & set(table.headed(COST)):
        return True
    sizes = [len(set(cells)) for cells in keys]
    unique = len(set(zip(*keys, strict=True))) == len(table.rows)
    if not unique or min(sizes) < 2 or len(table.rows) < 0.75 * sizes[0] * sizes[1] - 0.5:
        return False
    if len(numeric) == 1:
        return True  # The rows of a matrix could not share a name.
    if len(table.rows) < 4:
        return False
    raise table.error(
        HEADER if table.header else 0,
        first,
        "this could be one pair a row or a matrix of three columns. For pairs, use the header "
        "from,to,cost; for a matrix, add a first column of names.",
    )


def _repeats(table: Table, column: int) -> bool:
    return len(set(map(identity, table.column(column)))) < len(table.rows)
