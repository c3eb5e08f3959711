"""Lines of a matrix that are no costs, or may be none, told by their content and place."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from framework import Floats, InputError
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.records import Reading
from fvqc_builtins.readers.tables import roles
from fvqc_builtins.readers.tables.cells import (
    Cell,
    Mark,
    counts,
    is_blank,
    is_gap,
    is_number,
    spelling,
    whole_numbers,
)
from fvqc_builtins.readers.tables.headings import NOTES, X, Y, means
from fvqc_builtins.readers.tables.ignoring import to_ignore
from fvqc_builtins.readers.tables.marks import says_yes
from fvqc_builtins.readers.tables.roles import is_identifier, mentions, role_of, words
from fvqc_builtins.readers.tables.table import HEADER, Table

_WEEKDAY = re.compile(rf"\b{roles.WEEKDAY}\b.*")
# How many times larger or smaller than every other line a line must be to stand out.
_APART = 4


def columns_of_values(table: Table, label: int | None, how: Reading) -> list[int]:
    """The columns of a matrix but for its names, remarks and identifiers."""
    columns = [column for column in table.columns if column != label]
    index = [column for column in table.index_columns if column != label]
    columns = _without(table, columns, "which holds identifiers", index)
    if table.header is None:
        return columns
    columns = _without(table, columns, "which holds words", _remarks(table, columns))
    if label is not None:
        found = [column for column in columns if _identifies(table, column, label, columns)]
        columns = _without(table, columns, "which holds identifiers", found)
    ticked = [column for column in columns if any(map(says_yes, table.column(column)))]
    if not ticked:
        return columns
    priced = [
        column
        for column in columns
        if not role_of(table.cell(HEADER, column))
        and not any(isinstance(cell, Mark) for cell in table.column(column))
        and sum(map(is_number, table.column(column))) > 1
    ]
    if priced and len(ticked) > len(priced):
        heading = table.cell(HEADER, priced[0])
        raise table.error(
            HEADER,
            priced[0],
            f"{quoted(heading)} holds numbers, and the other columns yes and no. Name it for what "
            f'it is, such as "Fixed cost" or "Max {how.nouns[1]}s", or leave it out with '
            f"{to_ignore(how.ignore, heading)}.",
        )
    flags = [column for column in ticked if all(map(_is_flag, table.column(column)))]
    return _without(table, columns, "which holds yes and no", flags if priced else [])


def _is_flag(cell: object) -> bool:
    return isinstance(cell, Mark) or cell in ("", None)


def _without(table: Table, columns: list[int], why: str, dropped: list[int]) -> list[int]:
    for column in dropped:
        table.leave_out(column, why)
    return [column for column in columns if column not in dropped]


def _remarks(table: Table, columns: list[int]) -> list[int]:
    """A column with digits may be costs with a unit, and is an error."""
    notes, found = table.headed(NOTES), []
    for column in sorted(set(columns) & {*table.text_columns, *notes}):
        heading = table.cell(HEADER, column)
        cells = [spelling(cell) for cell in table.column(column) if not is_gap(cell)]
        # "LS1 4AP" and "E104" are codes, where "6 km" and "ca. 6" are amounts.
        amounts = any(re.search(r"(?<![\w-])\d(?!\w{2}$)|^\d", cell) for cell in cells)
        needed = role_of(heading) in roles.LINES
        ticks = any(isinstance(cell, Mark) for cell in table.column(column))
        if column in notes or is_identifier(heading) or not (amounts or needed or ticks):
            found.append(column)
    return found


def _identifies(table: Table, column: int, label: int, columns: list[int]) -> bool:
    heading = table.cell(HEADER, column)
    if column > label and not (is_identifier(heading) or is_blank(heading)):
        return False
    cells = [cell for cell in table.column(column) if not is_blank(cell)]
    if len(columns) < 2 or role_of(heading) or not whole_numbers(cells):
        return False
    # Among SE and DK, NO is a country.
    if column > label and _is_code(heading):
        return sum(_is_code(table.cell(HEADER, at)) for at in columns) == 1
    if is_identifier(heading) or (is_blank(heading) and counts(cells)):
        return True
    # Costs do not lie on both sides of the names.
    return column < label < columns[-1] and len(set(cells)) == len(cells)


def _is_code(heading: Cell) -> bool:
    return bool(re.fullmatch("[A-Z]{2}", spelling(heading)))


def doubt_names(
    table: Table,
    kind: str,
    names: Sequence[str] | None,
    lines: Floats,
    noun: str,
    how: Reading,
    known: dict[int, str],
) -> None:
    """Warn of each line that is read as a `noun` though it stands out. `known` has more."""
    if names is None:
        return
    for at in _odd_among_flags(lines) if how.sense is None else ():
        raise InputError(
            f"{table.source} holds only 0 and 1, which may be availability, but for {kind} "
            f"{quoted(names[at])}. If that is no {noun}, name it for what it is, or set "
            f"{to_ignore(how.ignore, names[at])}; if all are costs, set problem.sense=minimize."
        )
    doubts = known | _unlike_numbers(lines) | _unlike_names(names)
    for at, reason in sorted(doubts.items()):
        table.warn(
            f"{kind} {quoted(names[at])} was read as a {noun}, though {reason}",
            f"If it is none, name it for what it is, or set {to_ignore(how.ignore, names[at])}.",
        )
    if len(names) == 2 and kind == "column" and means(names[0], X) and means(names[1], Y):
        advice = 'If they are coordinates, add a column "Type" that says what each row is.'
        table.warn(f"{quoted(names[0])} and {quoted(names[1])} were each read as a {noun}", advice)


def _odd_among_flags(lines: Floats) -> list[int]:
    """The first or last line, if it alone keeps the rest from being a grid of 0 and 1."""
    odd = np.flatnonzero((np.isfinite(lines) & ~np.isin(lines, (0, 1))).any(axis=1)).tolist()
    rest = np.delete(lines, odd, axis=0)
    grid = len(rest) > 1 and rest.size > 5 and (rest == 0).any() and (rest == 1).any()
    return odd if grid and odd in ([0], [len(lines) - 1]) and lines[odd].all() else []


def _unlike_names(names: Sequence[str]) -> dict[int, str]:
    doubts = {}
    patterns = [re.sub(r"\d+", "0", _WEEKDAY.sub("0", words(name))) for name in names]
    usual, count = Counter(patterns).most_common(1)[0]
    if count > 2 and len(names) - count < min(3, count - 1):
        reason = "its name is unlike the others"
        doubts = {at: reason for at, pattern in enumerate(patterns) if pattern != usual}
    hinting = [
        at
        for at, name in enumerate(names)
        if mentions(name, roles.MEASURING) and words(name) != "max"
    ]
    if 2 * len(hinting) <= len(names):
        doubts |= dict.fromkeys(hinting[:3], "its name suggests a quantity")
    return doubts


def _unlike_numbers(lines: Floats) -> dict[int, str]:
    """People add a line of another kind at the start or the end, so only those are judged."""
    given = np.isfinite(lines) & (lines != 0)
    usable = np.flatnonzero(given.any(axis=1))
    if len(usable) < 3 or lines.shape[1] < 2:
        return {}
    sizes = np.nanmedian(np.where(given, np.abs(lines), np.nan)[usable], axis=1)
    doubts = {}
    for at, others in ((0, sizes[1:]), (-1, sizes[:-1])):
        if sizes[at] > _APART * others.max():
            doubts[int(usable[at])] = "its numbers are far larger than the others"
        elif sizes[at] * _APART < others.min():
            doubts[int(usable[at])] = "its numbers are far smaller than the others"
    return doubts
