"""problem.ignore: rows and columns to leave out, by name."""

import re
import shlex
from collections.abc import Iterable

from framework import InputError
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.notes import listed
from fvqc_builtins.readers.tables.cells import Cell, identity, is_number, spelling
from fvqc_builtins.readers.tables.headings import NAMES
from fvqc_builtins.readers.tables.table import Table


def names_to_ignore(ignore: object) -> tuple[str, ...]:
    """The option as names. Hydra hands over a list that it cannot parse as one string."""
    if ignore is None:
        return ()
    if isinstance(ignore, str):
        return (ignore[1:-1] if re.fullmatch(r"\[.*\]", ignore) else ignore,)
    items = ignore if isinstance(ignore, Iterable) else [ignore]
    return tuple(spelling(item) if isinstance(item, float) else str(item) for item in items)


def to_ignore(ignored: Iterable[str], *cells: Cell) -> str:
    """The override that also leaves out these, ready for a shell.

    >>> print(to_ignore(["Rate"], "Age"), to_ignore([], "Rent (£)"))
    problem.ignore=[Rate,Age] 'problem.ignore=["Rent (£)"]'
    """
    names = [*ignored, *(re.sub(r"[\0-\x1f\x7f-\x9f]", "?", spelling(cell)) for cell in cells)]
    if all(re.fullmatch(r"(?!(?i:true|false|null|inf|nan)$)[A-Za-z]\w*", n, re.A) for n in names):
        return f"problem.ignore=[{','.join(names)}]"
    items = ",".join('"' + name.replace('"', r"\"") + '"' for name in names)
    return shlex.quote(f"problem.ignore=[{items}]")


def without_ignored(table: Table, ignore: tuple[str, ...], sheets: Iterable[str] = ()) -> Table:
    """The table without the columns so headed, and the rows so named. A sheet may be named too."""
    if not ignore:
        return table
    wanted = set(map(identity, ignore))
    top = table.header or table.rows[0]
    # Names that are numbers may still stand in the first row, after a corner that is none.
    headed = table.header is not None or not (table.settled or is_number(top.cells[0]))
    dropped = [at for at in table.columns if headed and identity(top.cells[at]) in wanted]
    if table.header is None:
        dropped = [at for at in dropped if at not in table.text_columns]
    found = {identity(top.cells[at]) for at in dropped} | set(map(identity, sheets))
    labels = {*table.text_columns, *table.headed(NAMES), *table.index_columns}
    labels = labels or ({0} if headed else set())
    rows = []
    for row in table.rows:
        hits = {identity(row.cells[at]) for at in labels.difference(dropped)} & wanted
        found |= hits
        if not hits:
            rows.append(row)
    for name in ignore:
        if identity(name) not in found:
            headings = listed(filter(None, map(spelling, top.cells)), 12, quote=True)
            raise InputError(
                f"{table.source} has no row or column {quoted(name)}. Correct problem.ignore; "
                f"the first row holds {headings}."
            )
    kept = [at for at in table.columns if at not in dropped]
    if not rows or not kept:
        raise InputError(f"{table.source}: problem.ignore leaves nothing. Ignore fewer names.")
    table.warn(f"left out {listed(ignore, 12, quote=True)}, as problem.ignore asks")
    return table.cut(rows, kept)
