"""Tables with one pair a row: worker, job, cost; or from, to, distance."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.notes import listed
from fvqc_builtins.readers.records import Reading
from fvqc_builtins.readers.tables import roles
from fvqc_builtins.readers.tables.amounts import without_total
from fvqc_builtins.readers.tables.cells import counts, identity, is_blank, spelling, whole_numbers
from fvqc_builtins.readers.tables.headings import (
    COLUMNS,
    COST,
    NAMES,
    NOTES,
    ROWS,
    TOTAL,
    means,
)
from fvqc_builtins.readers.tables.ignoring import to_ignore
from fvqc_builtins.readers.tables.meaning import Places
from fvqc_builtins.readers.tables.roles import is_about, is_identifier, mentions, role_of
from fvqc_builtins.readers.tables.table import HEADER, Table


class Pairs(NamedTuple):
    """The columns of such a table. `first` names the rows of the matrix, `second` its columns.

    `lines` are those of fixed costs, capacities and demands, and `available` one of yes and no.
    """

    table: Table
    first: int
    second: int
    value: int
    lines: dict[str, int]
    available: int | None

    @property
    def heading(self) -> str:
        return spelling(self.table.cell(HEADER, self.value))

    def places(self, column: int) -> Places:
        size = len(self.table.rows)
        return np.arange(size), np.full(size, column)


def find_pairs(table: Table, how: Reading) -> Pairs | None:
    """The roles of the columns, or None if the table is not one pair a row."""
    if table.settled and table.header is None and not (table.index_columns or table.text_columns):
        return None
    headings = [table.cell(HEADER, column) for column in table.columns]
    found = [role_of(heading, counts=how.nouns[0] == "worker") for heading in headings]
    notes = table.headed(NOTES)
    columns = [at for at in table.columns if found[at] != "fixed" and at not in notes]
    if len(columns) > 3 and is_blank(headings[0]) and counts(table.column(0)):
        columns = columns[1:]  # The index that pandas writes.
    plain = [at for at in columns if found[at] not in roles.LINES]
    # "Time needed" is the cost where nothing else could be.
    keyed = len({*table.text_columns, *table.headed(NAMES)}) > 1
    columns = columns if keyed and len(plain) < 3 else plain
    if len(columns) < 3 or (keys := _keys(table, columns)) is None:
        return None
    first, second = _in_order(table, keys, how)
    rest = sorted(set(columns).difference(keys, table.text_columns, table.index_columns))
    flags = [at for at in rest if is_about(headings[at], roles.AVAILABLE)][: len(rest) > 1]
    value = _value_column(table, [at for at in rest if at not in flags] or columns[-1:], how)
    lines: dict[str, int] = {}
    for at, role in enumerate(found):
        wanted = role in roles.LINES and at not in columns and how.nouns[0] != "city"
        if wanted and lines.setdefault(str(role), at) != at:
            message = f"{roles.LINES[str(role)]} are also in column {table.title(lines[str(role)])}"
            raise table.error(HEADER, at, f"{message}. Leave one out with problem.ignore.")
    for label, other in ((first, second), (second, first)):
        if is_blank(table.rows[-1].cells[other]):
            table = without_total(table, label, [value])
    advice = f"Only column {table.title(value)} counts for a pair."
    table.keep_only([first, second, value, *lines.values(), *flags], advice)
    return Pairs(table, first, second, value, lines, flags[0] if flags else None)


def _in_order(table: Table, keys: tuple[int, int], how: Reading) -> tuple[int, int]:
    """The column of the facilities or workers first."""
    first, second = (table.cell(HEADER, column) for column in keys)
    served = means(first, COLUMNS) or is_about(first, roles.SERVED)
    if how.transpose or (served and (means(second, ROWS) or is_about(second, roles.OWNER))):
        return keys[1], keys[0]
    if served and how.nouns[0] != "city" and not is_about(second, roles.SERVED):
        if is_about(first, roles.SERVED_AS[how.nouns[1]]) and means(second, NAMES):
            return keys[1], keys[0]
        advice = f"If each is a {how.nouns[1]}, set problem.transpose=true."
        table.warn(f"each name under {quoted(first)} was read as a {how.nouns[0]}", advice)
    return keys


def _value_column(table: Table, columns: list[int], how: Reading) -> int:
    headings = {at: table.cell(HEADER, at) for at in columns}
    costs = [at for at in columns if at in table.headed(COST)]
    costs = costs or [at for at in columns if is_about(headings[at], roles.COSTLY)]
    gains = [at for at in columns if mentions(headings[at], roles.GAIN, roles.GRADED)]
    plain = [at for at in columns if not is_identifier(headings[at])]
    likely = (gains or costs) if how.sense == "maximize" else (costs or gains)
    if len(found := columns if len(columns) == 1 else likely or plain) == 1:
        return found[0]
    found = found or columns
    fix = "Keep one column of numbers."
    if table.header:
        names = [headings[at] for at in found]
        fix = (
            f"Of {listed(names, quote=True)}, leave out all but one, as in "
            f"{to_ignore(how.ignore, *names[1:])}."
        )
    message = f"the table has one pair a row, but no single column of costs. {fix}"
    raise table.error(HEADER if table.header else 0, found[-1], message)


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
    if len(table.index_columns) == 2 and len(columns) == 3:
        return 0, 1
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
