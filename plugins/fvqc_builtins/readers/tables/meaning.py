"""What the cells of pairs mean: costs, gains or availability, and what stands in a gap."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from framework import Floats, InputError
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.notes import counted, listed
from fvqc_builtins.readers.records import Mask, Reading
from fvqc_builtins.readers.tables import roles
from fvqc_builtins.readers.tables.amounts import gap_error
from fvqc_builtins.readers.tables.cells import Mark, is_infinite
from fvqc_builtins.readers.tables.marks import is_cross, says_yes
from fvqc_builtins.readers.tables.roles import is_about, mentions
from fvqc_builtins.readers.tables.table import Table

AVAILABILITY = "availability, at no cost"

# The row and the column in the table of each value: two arrays of the values' shape.
Places = Sequence[NDArray[np.intp]]


def find_sense(table: Table, heading: str, sense: str | None) -> str:
    """The sense that the option gives, or else `heading`, which stands over all the values."""
    costly = mentions(heading, roles.COSTLY, roles.LOSS)
    gain = is_about(heading, roles.GAIN) and not mentions(heading, roles.LOSS, "costs?")
    if sense == "maximize" and costly and not gain:
        table.warn(f"{quoted(heading)} is maximised, as problem.sense asks")
    if sense is not None:
        return sense
    if gain:
        advice = "If less is better, set problem.sense=minimize."
        table.warn(f"{quoted(heading)} names a gain, so it is maximised", advice)
        return "maximize"
    if is_about(heading, roles.COSTLY):
        return "minimize"
    doubts = [heading] if is_about(heading, roles.GRADED_NOUN) else []
    doubts += [
        text
        for text in (heading, *table.titles)
        if mentions(text, roles.GAIN, roles.GRADED)
        and (text == heading or not mentions(re.sub(r"(?i)\bper \w+", "", text), roles.COSTLY))
    ]
    if doubts:
        raise InputError(
            f"{table.source}: {quoted(doubts[0])} may name a gain. Set problem.sense=maximize if "
            "higher numbers are better, or problem.sense=minimize if lower ones are."
        )
    for text in (*table.titles, Path(table.source).name):
        if mentions(text, roles.GAIN, roles.GRADED):
            advice = "If higher numbers are better, set problem.sense=maximize."
            table.warn(f"the numbers are minimised, though {quoted(text)} may name a gain", advice)
            break
    return "minimize"


def with_bans(table: Table, places: Places, values: Floats, missing: float | None) -> Floats:
    """`values` with infinity where a cell forbids its pair. A finite `missing` outranks "inf"."""
    values = values.copy()
    for at in map(tuple, np.argwhere(np.isnan(values))):
        cell = table.cell(places[0][at], places[1][at])
        if says_yes(cell):
            message = f"{quoted(cell)} stands among costs. Write its cost, or x to forbid the pair."
            raise table.error(places[0][at], places[1][at], message)
        if isinstance(cell, Mark) or (is_infinite(cell) and missing in (None, math.inf)):
            values[at] = math.inf
    return values


def read_availability(
    table: Table, places: Places, values: Floats, heading: str, how: Reading
) -> Floats | None:
    """0 where a pair is possible and infinity where not, or None if the values are costs."""
    given = ~np.isnan(values)
    if given.any():
        if not (np.isin(values[given], (0, 1)).all() and _are_flags(table, values, heading, how)):
            return None
        _refuse_absences(table, heading)
        table.warn("1 was read as available and 0 as not", "For costs, set problem.sense=minimize.")
        return np.where(given, np.where(values == 1, 0, math.inf), np.nan)
    cells = [
        table.cell(*place) for place in zip(*(at.ravel().tolist() for at in places), strict=True)
    ]
    yes = np.reshape([says_yes(cell) for cell in cells], values.shape)
    no = np.reshape([isinstance(cell, Mark) for cell in cells], values.shape) & ~yes
    if not yes.any() and no.any() and sum(map(is_cross, cells)) == no.sum():
        if how.missing is None:
            raise InputError(
                f"{table.source} holds only x and gaps, and x may be a tick or a ban. Set "
                "problem.missing=inf if x means available, or problem.missing=0 if it means not."
            )
        if how.missing == math.inf:
            table.warn("x was read as available", "If it means not, set problem.missing=0.")
            yes, no = no, yes
    if not yes.any():
        return None
    if any(map(says_yes, cells)):
        _refuse_absences(table, heading)
    if not no.any() and not yes.all() and how.missing is None:
        no = ~yes & np.reshape([cell is not None for cell in cells], values.shape)
        table.warn(f"{counted(int(no.sum()), 'cell')} without a tick counted as not available")
    return np.where(yes, 0, np.where(no, math.inf, np.nan))


def _refuse_absences(table: Table, heading: str) -> None:
    """In a grid of holidays, yes means the opposite."""
    texts = (heading, *table.titles)
    rest = (re.sub(rf"\b(?:{roles.AWAY})\b", "", roles.words(text, True)) for text in texts)
    if not any(mentions(text, roles.AVAILABLE) for text in rest):
        for text in (text for text in texts if mentions(text, roles.AWAY)):
            raise InputError(
                f"{table.source}: {quoted(text)} suggests that a tick or a 1 means away, but it "
                'would be read as available. Tick who can work, and write "Availability" there.'
            )


def _are_flags(table: Table, values: Floats, heading: str, how: Reading) -> bool:
    """Whether numbers that are all 0 or 1 say who is available."""
    texts = (heading, *table.titles)
    if how.sense is not None or mentions(heading, roles.COSTLY, roles.GAIN):
        return False
    if any(mentions(text, roles.AVAILABLE, roles.AWAY) for text in texts):
        return True
    if len(np.unique(values[~np.isnan(values)])) < 2:
        return False
    if how.missing == math.inf:
        return True
    if any(mentions(text, "costs?") for text in texts):
        return False
    raise InputError(
        f"{table.source} holds only 0 and 1, which may be availability. Set problem.missing=inf "
        "if 0 means not available, or problem.sense=minimize if these are costs."
    )


def refuse_open_gaps(table: Table, places: Places, values: Floats, missing: float | None) -> None:
    """A short row is an error even with `missing`, as its cells may have slid."""
    gaps = np.isnan(values)
    for row, column in sorted(zip(places[0][gaps].tolist(), places[1][gaps].tolist(), strict=True)):
        if missing is None or table.cell(row, column) is None:
            raise gap_error(table, row, column, fillable=True)


def fill_gaps(
    table: Table, values: Floats, missing: float | None, names: Sequence[Sequence[str] | None]
) -> tuple[Floats, Mask | None]:
    """A matrix with `missing` in its gaps, and where that put a finite cost."""
    gaps = np.isnan(values)
    if missing is None or not gaps.any():
        return values, None
    some = [
        " – ".join(edge[at] if edge else str(at + 1) for edge, at in zip(names, pair, strict=True))
        for pair in np.argwhere(gaps)[:3]
    ]
    count = int(gaps.sum())
    which = f"{counted(count, 'pair')} with no number ({'such as ' * (count > 3)}{listed(some)})"
    if missing == math.inf:
        table.warn(f"problem.missing forbids {which}")
        return np.where(gaps, missing, values), None
    table.warn(f"problem.missing fills in {missing:,.12g} for {which}")
    return np.where(gaps, missing, values), gaps
