"""A matrix of costs, with its lines of fixed costs, capacities and demands."""

from typing import NamedTuple

import numpy as np

from framework import Floats, InputError, check_size
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.records import CostTable, Line, Reading
from fvqc_builtins.readers.tables import meaning, roles, strays
from fvqc_builtins.readers.tables.amounts import gap_error, is_sum, read_amounts, total_error
from fvqc_builtins.readers.tables.cells import spelling
from fvqc_builtins.readers.tables.ignoring import to_ignore
from fvqc_builtins.readers.tables.labels import find_labels
from fvqc_builtins.readers.tables.orientation import check_orientation
from fvqc_builtins.readers.tables.roles import (
    LINES,
    QUANTITY,
    mentions,
    role_of,
    shared_words,
    words,
)
from fvqc_builtins.readers.tables.table import HEADER, Table

# By what a problem serves: the headings that it knows among the rows, and among the columns.
_HEADINGS = {
    "customer": ('"Demand"', '"Fixed cost" or "Capacity"'),
    "shift": ('"Needed"', '"Fixed cost" or "Max shifts"'),
    "job": ('"Needed"', '"Max jobs"'),
}


class _Edge(NamedTuple):
    """The rows or the columns: the cell that heads each, if there is one, and its role."""

    kind: str
    places: list[tuple[int, int]]
    headings: tuple[str, ...]
    roles: list[str | None]

    def having(self, *wanted: str | None) -> list[int]:
        return [at for at, role in enumerate(self.roles) if role in wanted]

    def names(self) -> tuple[str, ...] | None:
        return tuple(self.headings[at] for at in self.having(None)) if self.places else None


def from_matrix(table: Table, how: Reading) -> CostTable:
    table, label = find_labels(table)
    columns = strays.columns_of_values(table, label, how)
    check_size(table.source, variables=len(table.rows) * len(columns))
    values = read_amounts(table, columns)
    places = np.meshgrid(np.arange(len(table.rows)), np.array(columns, dtype=int), indexing="ij")
    down = [] if label is None else [(row, label) for row in range(len(table.rows))]
    across = [(HEADER, column) for column in columns] if table.header else []
    owners = _edge(table, "row", down, len(table.rows), how)
    served = _edge(table, "column", across, len(columns), how)
    if how.transpose:
        owners, served, values, places = served, owners, values.T, tuple(at.T for at in places)
    corner = "" if label is None else spelling(table.cell(HEADER, label))
    _check_roles(table, owners, served, how)
    # A line of fixed costs, capacities or demands shows which way the table lies.
    if not served.having(*LINES) and not owners.having(*LINES):
        check_orientation(table, corner, owners.names(), served.names(), how)
    _take_bare_limit(table, served, how)
    _check_totals(table, owners, served, values)
    _check_totals(table, served, owners, values.T)
    lines = _lines(table, served, owners, values.T, [at.T for at in places], how)
    lines |= _lines(table, owners, served, values, places, how)

    body = np.ix_(owners.having(None), served.having(None))
    costs, inside = values[body], [at[body] for at in places]
    if not costs.size:
        raise InputError(f"{table.source} holds no costs for pairs. Add a column of them.")
    names = owners.names(), served.names()
    shared = shared_words(names[1])
    heading = shared if mentions(shared, roles.GAIN, roles.GRADED, roles.COSTLY) else corner
    origin, sense = "the matrix", how.sense or "minimize"
    if (allowed := meaning.read_availability(table, inside, costs, heading, how)) is not None:
        costs, origin = allowed, meaning.AVAILABILITY
    else:
        sense = meaning.find_sense(table, heading, how.sense)
        costs = meaning.with_bans(table, inside, costs, how.missing)
    meaning.refuse_open_gaps(table, inside, costs, how.missing)
    apart = _set_apart(owners, lines["fixed"].values if "fixed" in lines else None)
    strays.doubt_names(table, owners.kind, names[0], costs, how.nouns[0], how, apart)
    apart = _set_apart(served, None)
    strays.doubt_names(table, served.kind, names[1], costs.T, how.nouns[1], how, apart)
    costs, filled = meaning.fill_gaps(table, costs, how.missing, names)
    captions = (corner, shared, *table.titles)
    costs = np.ascontiguousarray(costs)
    return CostTable(*names, costs, lines, sense, filled, origin, captions, notes=table.notes)


def _edge(table: Table, kind: str, places: list[tuple[int, int]], size: int, how: Reading) -> _Edge:
    headings = table.names(places)
    found = [role_of(name, counts=how.nouns[0] == "worker") for name in headings] or [None] * size
    # Where nothing else could be a name, "Leeds cost" and "York cost" are.
    measures = [name for name, role in zip(headings, found, strict=False) if role == QUANTITY]
    if None not in found and shared_words(measures):
        found = [None if role == QUANTITY else role for role in found]
    return _Edge(kind, places, headings, found)


def _set_apart(edge: _Edge, fixed: Floats | None) -> dict[int, str]:
    """The names, counted among themselves, whose place suggests that they are none."""
    plain, lines = edge.having(None), edge.having(*LINES)
    beyond = [k for k, at in enumerate(plain) if lines and at > lines[0]]
    found = {}
    if 2 * len(beyond) < len(plain):
        found = dict.fromkeys(
            beyond[:3], f"it lies beyond {quoted(edge.headings[lines[0]])}" if beyond else ""
        )
    if fixed is not None and len(fixed) > 2 and fixed[-1] == 0 and fixed[:-1].all():
        found[len(fixed) - 1] = "it alone has no fixed cost"
    return found


def _take_bare_limit(table: Table, served: _Edge, how: Reading) -> None:
    """Max is a name too, so it counts as a limit only after all the other names."""
    plain = served.having(None)
    if served.places and len(plain) > 1 and not served.having("capacity"):
        name = served.headings[plain[-1]]
        if words(name) in ("max", "maximum", "cap"):
            served.roles[plain[-1]] = "capacity"
            advice = f"If it is a {how.nouns[1]}, give it a longer name."
            table.warn(f"{served.kind} {quoted(name)} was read as capacities", advice)


def _check_roles(table: Table, owners: _Edge, served: _Edge, how: Reading) -> None:
    for edge, noun, alien in (
        (owners, how.nouns[0], ("fixed", "capacity")),
        (served, how.nouns[1], ("demand",)),
    ):
        for at in edge.having(*alien)[:1]:
            raise table.error(
                *edge.places[at],
                f"{quoted(edge.headings[at])} stands where a {noun} should. "
                f"Set problem.transpose={str(not how.transpose).lower()} if each {owners.kind} is "
                f"a {how.nouns[1]}; if not, set {to_ignore(how.ignore, edge.headings[at])}.",
            )
    for edge, noun in ((owners, how.nouns[0]), (served, how.nouns[1])):
        for at in edge.having(QUANTITY)[:1]:
            known = _HEADINGS[how.nouns[1]][edge is served]
            raise table.error(
                *edge.places[at],
                f"{quoted(edge.headings[at])} does not name a {noun}. Name it {known} if it is "
                f"that, or leave it out with {to_ignore(how.ignore, edge.headings[at])}.",
            )
        for role, plural in LINES.items():
            if len(found := edge.having(role)) > 1:
                first = table.place(*edge.places[found[0]])
                message = f"{plural} are also in {first}. Leave one out with problem.ignore."
                raise table.error(*edge.places[found[1]], message)


def _check_totals(table: Table, edge: _Edge, other: _Edge, values: Floats) -> None:
    values = values[:, other.having(None)]
    for at in edge.having("total"):
        parts = (edge.having(None), edge.having(None, "fixed"), edge.having(None, *LINES))
        if not any(is_sum(values[at], values[lines]) for lines in parts):
            raise total_error(table, *edge.places[at])
        table.warn(f"left out {edge.kind} {quoted(edge.headings[at])}, which holds sums")


def _lines(
    table: Table, edge: _Edge, other: _Edge, values: Floats, places: meaning.Places, how: Reading
) -> dict[str, Line]:
    """The lines along `edge` that have a role. problem.missing never fills their gaps."""
    lines, plain = {}, other.having(None)
    for at in edge.having(*LINES):
        origin = f"{edge.kind} {quoted(edge.headings[at])}"
        for gap in (index for index in plain if np.isnan(values[at, index])):
            error = gap_error(table, places[0][at, gap], places[1][at, gap])
            if not other.places:
                raise error
            name = other.headings[gap]
            raise InputError(
                f"{error} If {quoted(name)} is no {how.nouns[edge.roles[at] == 'demand']}, leave "
                f"it out with {to_ignore(how.ignore, name)}."
            )
        for index in other.having(*LINES) if edge.roles[at] == "demand" else ():
            if np.nan_to_num(values[at, index]):
                place = table.place(places[0][at, index], places[1][at, index])
                table.warn(f"left out the number in {place}")
        lines[str(edge.roles[at])] = Line(values[at, plain], origin, edge.headings[at])
    return lines
