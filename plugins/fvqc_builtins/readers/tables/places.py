"""Tables of places with coordinates: cities, or depots and customers together."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from framework import Floats, InputError, check_size
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.metrics import euclidean, great_circle
from fvqc_builtins.readers.notes import listed
from fvqc_builtins.readers.records import CostTable, Line, Map, Mask, Reading
from fvqc_builtins.readers.tables import roles
from fvqc_builtins.readers.tables.amounts import gap_error, read_amounts, refuse_gaps, without_total
from fvqc_builtins.readers.tables.cells import identity, spelling
from fvqc_builtins.readers.tables.headings import LATITUDE, LONGITUDE, NAMES, NOTES, X, Y, Z, means
from fvqc_builtins.readers.tables.ignoring import to_ignore
from fvqc_builtins.readers.tables.roles import is_about, is_identifier, role_of
from fvqc_builtins.readers.tables.table import HEADER, Table

_KIND = re.compile(r"(?:site|node|location)?(?:type|kind|role|category)|typ|art|tipo|soort")
_PLACE = re.compile(r"(?:town|city|village|place|location|node|point)s?(?:name|id)?|name|id")


class Axes(NamedTuple):
    """The columns of x, y and perhaps z, or of longitude and latitude."""

    columns: list[int]
    degrees: bool

    @property
    def origin(self) -> str:
        return "great-circle distances in km" if self.degrees else "straight-line distances"

    def read(self, table: Table) -> Floats:
        columns = self.columns
        points = refuse_gaps(table, columns, read_amounts(table, columns, degrees=self.degrees))
        for row, axis in np.argwhere(np.abs(points) > (360, 90))[:1] if self.degrees else ():
            cell = quoted(spelling(table.cell(row, columns[axis])))
            fix = "Use decimal degrees, and check the order of the columns."
            raise table.error(row, columns[axis], f"{cell} is off the globe. {fix}")
        return points

    def distances(self, starts: Floats, ends: Floats) -> Floats:
        return (great_circle if self.degrees else euclidean)(starts, ends)


def find_axes(table: Table) -> Axes | None:
    degrees = bool(table.headed(LATITUDE) and table.headed(LONGITUDE))
    axes = [table.headed(axis) for axis in ((LONGITUDE, LATITUDE) if degrees else (X, Y, Z))]
    if not (axes[0] and axes[1]):
        return None
    for columns in axes:
        if len(columns) > 1:
            message = f"this axis is also in {table.place(HEADER, columns[0])}. Keep one column."
            raise table.error(HEADER, columns[1], message)
    return Axes([found[0] for found in axes if found], degrees)


def label_columns(table: Table, taken: Iterable[int | None]) -> list[int]:
    """The columns that may hold the names, the likeliest first."""
    others = set(table.columns).difference(taken, table.headed(NOTES))
    texts = [column for column in table.text_columns if column in others]
    named = [column for column in table.headed(NAMES) if column in others]
    index = [column for column in table.index_columns if column in others]
    return [column for column in named if column in texts] + texts + named + index


def from_places(table: Table, how: Reading) -> CostTable | None:
    """Distances as costs, or None if the table has no coordinates."""
    if (axes := find_axes(table)) is None:
        return None
    found = {role_of(table.cell(HEADER, at)): at for at in reversed(table.columns)}
    columns = {role: found[role] for role in roles.LINES if role in found}
    kind = _kind_column(table)
    labels = label_columns(table, [*axes.columns, *columns.values(), kind])
    if not axes.degrees and kind is None and not _are_places(table, axes, labels, columns, how):
        return None
    if kind is None and how.nouns[0] != "facility":
        raise InputError(
            f"{table.source} holds coordinates, not costs. For a tour, use problem=tsp; or add a "
            f'column "Type" that says {how.nouns[0]} or {how.nouns[1]}.'
        )
    if kind is None:
        _refuse_costs(table, [*axes.columns, *labels], axes, how)
    if labels:
        table = without_total(table, labels[0], axes.columns)
    values = dict(zip(columns, read_amounts(table, [*columns.values()]).T, strict=True))
    owners, served = _sides(table, kind, values, how)
    check_size(table.source, variables=int(owners.sum()) * int(served.sum()))
    sides = [np.flatnonzero(side).tolist() for side in (owners, served)]
    unique = (
        column
        for column in labels
        if all(len({table.cell(row, column) for row in side}) == len(side) for side in sides)
    )
    label = next(unique, labels[0] if labels else None)
    rows, names = (
        None if label is None else table.names([(row, label) for row in side]) for side in sides
    )
    lines = {}
    for role, column in columns.items():
        own = served if role == "demand" else owners
        for row in np.flatnonzero(own & np.isnan(values[role]))[:1]:
            raise gap_error(table, int(row), column)
        for row in np.flatnonzero(~own & (np.nan_to_num(values[role]) != 0))[:3]:
            noun = how.nouns[role != "demand"]
            table.warn(f"left out the number in {table.place(row, column)}, as that is a {noun}")
        heading = spelling(table.cell(HEADER, column))
        lines[role] = Line(values[role][own], f"column {quoted(heading)}", heading)
    table.keep_only([*axes.columns, *columns.values(), kind, label])
    if how.transpose:
        table.warn("problem.transpose has no effect on coordinates")
    points = axes.read(table)
    return CostTable(
        *(rows, names, axes.distances(points[owners], points[served]), lines),
        sense=how.sense or "minimize",
        origin=axes.origin,
        map=Map(points[owners, :2], points[served, :2], axes.degrees),
        notes=table.notes,
    )


def _refuse_costs(table: Table, taken: list[int], axes: Axes, how: Reading) -> None:
    """Further columns of numbers may be a matrix of costs that also says where the depots are."""
    rest = sorted(set(table.columns).difference(taken, table.text_columns, table.headed(NOTES)))
    headings = [table.cell(HEADER, column) for column in rest]
    if costs := [cell for cell in headings if cell and not (role_of(cell) or is_identifier(cell))]:
        where = [table.cell(HEADER, column) for column in axes.columns]
        raise InputError(
            f"{table.source} has coordinates, and numbers under {listed(costs, 3, quote=True)}. "
            f"If those are the costs, set {to_ignore(how.ignore, *where)}; to go by distance, "
            "leave them out with problem.ignore."
        )


def _kind_column(table: Table) -> int | None:
    """The column that says of each row whether it is a depot or a customer."""
    for column in table.text_columns:
        kinds = set(map(identity, table.column(column)))
        known = [kind for kind in kinds if is_about(kind, roles.OWNER, roles.SERVED)]
        headed = means(table.cell(HEADER, column), _KIND)
        if (headed and known) or (len(kinds) == len(known) == 2 < len(table.rows)):
            return column
    return None


def _are_places(
    table: Table, axes: Axes, labels: list[int], columns: dict[str, int], how: Reading
) -> bool:
    """Whether x and y are coordinates, rather than two customers so named."""
    if "demand" in columns and not how.transpose:
        return True
    rest = set(table.columns).difference(axes.columns, labels, columns.values())
    corner = table.cell(HEADER, labels[0]) if labels else None
    alone = not rest and len(axes.columns) == 2
    return how.nouns[0] == "facility" and alone and means(corner, _PLACE)


def _sides(
    table: Table, kind: int | None, values: dict[str, Floats], how: Reading
) -> tuple[Mask, Mask]:
    """Which rows are facilities or workers, and which are served."""
    if kind is not None:
        return _sides_by_kind(table, kind, how)
    everyone = np.ones(len(table.rows), dtype=bool)
    offers = [~np.isnan(given) for role, given in values.items() if role != "demand"]
    owners = np.any(offers, axis=0) if offers else everyone
    served = ~np.isnan(values["demand"]) if "demand" in values else everyone
    if not offers and not served.all():
        owners = ~served
    if "demand" not in values and not owners.all():
        served = ~owners
    for row in np.flatnonzero(~owners & ~served)[:1]:
        raise table.error(int(row), 0, 'this place has no part. Add a column "Type" that gives it.')
    if not (owners.any() and served.any()):
        raise InputError(f'{table.source} lacks depots or customers. Add a column "Type".')
    if both := int((owners & served).sum()):
        advice = 'To tell them apart, add a column "Type" that says depot or customer.'
        which = "every place" if both == len(table.rows) else f"each of {both:,} places"
        table.warn(f"{which} counts as both a facility and a customer", advice)
    return owners, served


def _sides_by_kind(table: Table, column: int, how: Reading) -> tuple[Mask, Mask]:
    cells = list(map(identity, table.column(column)))
    kinds = set(cells) - {"both"}
    owners = {kind for kind in kinds if is_about(kind, roles.OWNER)}
    served = {kind for kind in kinds - owners if is_about(kind, roles.SERVED)}
    if not owners:  # Stores serve customers, as warehouses serve stores.
        served = {kind for kind in served if is_about(kind, roles.CUSTOMER, roles.JOB)}
    if len(kinds) == 2 and "" not in kinds and len(owners) + len(served) == 1:
        owners, served = (owners, kinds - owners) if owners else (kinds - served, served)
    for row, cell in enumerate(cells):
        if cell not in owners | served | {"both"}:
            message = f"{quoted(table.cell(row, column) or '')} is not a known type. Write "
            raise table.error(row, column, message + f"{how.nouns[0]}, {how.nouns[1]} or both.")
    sides = [np.isin(cells, [*side, "both"]) for side in (owners, served)]
    for side, noun in zip(sides, how.nouns, strict=True):
        if not side.any():
            raise table.error(HEADER, column, f'no row is a {noun}. Write "{noun}" for those.')
    return sides[0], sides[1]
