"""Whether a matrix lies as it is read: with the facilities or workers in its rows."""

import re
from collections.abc import Sequence

from framework import InputError
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.notes import listed, plural
from fvqc_builtins.readers.records import Reading
from fvqc_builtins.readers.tables import roles
from fvqc_builtins.readers.tables.roles import is_about, mentions, shared_words
from fvqc_builtins.readers.tables.table import Table

_WHEN = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d\d+|\d\d?:\d\d")


def check_orientation(
    table: Table,
    corner: str,
    owners: Sequence[str] | None,
    served: Sequence[str] | None,
    how: Reading,
) -> None:
    """Stop where the names or the corner cell say the opposite, and warn where they hint at it."""
    owner, other = how.nouns
    if _are_served(owners, other) and not _are_served(served, other):
        raise InputError(
            f"{table.source}: {listed(owners or (), 2, quote=True)} would be {plural(owner)}, but "
            f"are named as {plural(other)}. Set problem.transpose={str(not how.transpose).lower()}"
            f", or rename them if they are {plural(owner)}."
        )
    # In "Depot / Customer", the first part is about the rows.
    said = re.split(r"[/\\]", corner)[0]
    if how.transpose:
        if is_about(said, roles.OWNER):
            advice = f"If each row is a {owner}, drop problem.transpose."
            table.warn(f"each row, headed {quoted(corner)}, was read as a {other}", advice)
        return
    # In "Job, Job 1, Job 2" the corner heads its own row.
    if not is_about(said, roles.SERVED) or _are_served(served, other):
        return
    if is_about(said, roles.SERVED_AS[other]):
        raise InputError(
            f"{table.source}: the corner cell {quoted(corner)} says that each row is a {other}. "
            f'Set problem.transpose=true; or, if each row is a {owner}, write "{owner}" there.'
        )
    advice = f"If each row is a {other}, set problem.transpose=true."
    table.warn(f"each row, headed {quoted(corner)}, was read as a {owner}", advice)


def _are_served(names: Sequence[str] | None, noun: str) -> bool:
    """Whether the names are such as "Job 1" and "Job 2", or for shifts, days and times."""
    if not names or len(names) < 2:
        return False
    dated = all(mentions(name, roles.WEEKDAY) or _WHEN.search(name) for name in names)
    return (dated and noun == "shift") or is_about(shared_words(names), roles.SERVED_AS[noun])
