"""Costs from a table with one pair a row."""

import math
import re

import numpy as np

from framework import Floats, InputError, check_size
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.records import CostTable, Line, Reading
from fvqc_builtins.readers.tables import meaning, roles
from fvqc_builtins.readers.tables.amounts import FILL, gap_error, read_amounts
from fvqc_builtins.readers.tables.cells import spelling
from fvqc_builtins.readers.tables.ignoring import to_ignore
from fvqc_builtins.readers.tables.pairs import Pairs, number_names, refuse_repeats
from fvqc_builtins.readers.tables.roles import mentions
from fvqc_builtins.readers.tables.table import HEADER, Table


def from_listing(pairs: Pairs, how: Reading) -> CostTable:
    table, heading = pairs.table, pairs.heading
    rows, (firsts,) = number_names(table, pairs.first)
    columns, (seconds,) = number_names(table, pairs.second)
    check_size(table.source, variables=len(rows) * len(columns))
    refuse_repeats(pairs, firsts, seconds)
    read = read_amounts(table, [pairs.value, *pairs.lines.values()])
    values, places = read[:, 0], pairs.places(pairs.value)
    origin, sense = f"column {table.title(pairs.value)}", how.sense or "minimize"
    if (allowed := meaning.read_availability(table, places, values, heading, how)) is not None:
        values, origin = allowed, meaning.AVAILABILITY
    else:
        sense = meaning.find_sense(table, heading, how.sense)
        values = meaning.with_bans(table, places, values, how.missing)
        if how.sense is None and sense == "minimize" and not _names_a_cost(heading):
            advice = "If more is better, set problem.sense=maximize."
            table.warn(f"{origin} is minimised, though it is not named as a cost", advice)
    values = with_availability(pairs, values)
    meaning.refuse_open_gaps(table, places, values, how.missing)
    costs = np.full((len(rows), len(columns)), np.nan)
    costs[firsts, seconds] = values
    for row, column in np.argwhere(np.isnan(costs))[: how.missing is None]:
        raise InputError(
            f"{table.source}: no row pairs {quoted(rows[row])} with {quoted(columns[column])}. "
            f"Add one, {FILL}"
        )
    costs, filled = meaning.fill_gaps(table, costs, how.missing, (rows, columns))
    lines = {
        role: _one_each(table, column, seconds if role == "demand" else firsts, given, how)
        for (role, column), given in zip(pairs.lines.items(), read.T[1:], strict=True)
    }
    captions = (heading, *table.titles)
    return CostTable(
        rows, columns, costs, lines, sense, filled, origin, captions, notes=table.notes
    )


def _names_a_cost(heading: str) -> bool:
    per = re.split(r"(?i)\bper\b|/", heading)[0]
    return not heading or mentions(per, roles.COSTLY, roles.LOSS) or "cost" in per.casefold()


def with_availability(pairs: Pairs, values: Floats) -> Floats:
    """Forbid the pairs to which a column such as "Available" says no."""
    if pairs.available is None:
        return values
    table, places = pairs.table, pairs.places(pairs.available)
    flags = read_amounts(table, [pairs.available])[:, 0]
    allowed = meaning.read_availability(table, places, flags, "available", Reading())
    if allowed is None:
        allowed = np.where(np.isnan(flags), meaning.with_bans(table, places, flags, None), np.nan)
    for row in np.flatnonzero(np.isnan(allowed))[:1]:
        message = "write yes or no in this column, or leave it out with problem.ignore."
        raise table.error(int(row), pairs.available, message)
    return np.where(allowed == 0, values, math.inf)


def _one_each(table: Table, column: int, owners: list[int], values: Floats, how: Reading) -> Line:
    """A fixed cost, capacity or demand may be given on each row of its owner, or on just one."""
    heading = spelling(table.cell(HEADER, column))
    found = np.full(max(owners) + 1, np.nan)
    for row in np.flatnonzero(~np.isnan(values)):
        earlier = found[owners[row]]
        if not np.isnan(earlier) and earlier != values[row]:
            raise table.error(
                int(row),
                column,
                f"an earlier row of the same name has {earlier:g} here. Make them agree, change "
                "problem.transpose if the column belongs to the other names, or set "
                f"{to_ignore(how.ignore, heading)}.",
            )
        found[owners[row]] = values[row]
    for owner in np.flatnonzero(np.isnan(found))[:1]:
        raise gap_error(table, owners.index(owner), column)
    return Line(found, f"column {quoted(heading)}", heading)
