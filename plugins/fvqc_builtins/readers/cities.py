"""Cities, from a TSPLIB file or a table of coordinates or distances."""

from dataclasses import replace

import numpy as np

from framework import InputError
from fvqc_builtins.readers.files import decode, quoted, read_bytes
from fvqc_builtins.readers.instances.tsplib import is_tsplib, read_tsplib
from fvqc_builtins.readers.metrics import euclidean, great_circle
from fvqc_builtins.readers.records import Cities, check_cities
from fvqc_builtins.readers.tables.amounts import (
    check_missing,
    read_amounts,
    refuse_gaps,
    without_total,
)
from fvqc_builtins.readers.tables.cells import counts, identity, spelling
from fvqc_builtins.readers.tables.distances import from_matrix, from_pairs
from fvqc_builtins.readers.tables.grid import Grid, text_grid
from fvqc_builtins.readers.tables.headings import LATITUDE, LONGITUDE, NAMES, NOTES, X, Y, Z
from fvqc_builtins.readers.tables.margins import find_table
from fvqc_builtins.readers.tables.pairs import find_pairs
from fvqc_builtins.readers.tables.table import HEADER, Table
from fvqc_builtins.readers.tables.workbook import is_workbook, workbook_grid


def read_cities(
    path: str,
    *,
    sheet: str | int | None = None,
    transpose: bool = False,
    missing: float | None = None,
) -> Cities:
    """Read a TSPLIB file, or a CSV, TSV or xlsx table, recognised by content.

    Args:
        sheet: A workbook's sheet, by name or counted from 1.
        transpose: The file's distances lead from its columns to its rows.
        missing: The distance of an empty cell or an unlisted pair. Without it, those are errors.
    """
    check_missing(missing)
    data = read_bytes(path)
    if is_workbook(path, data, sheet):
        grid = workbook_grid(path, data, sheet)
    elif is_tsplib(text := decode(path, data)):
        return _turned(read_tsplib(path, text), transpose)
    else:
        grid = text_grid(path, text)
    table = find_table(_without_count(grid))
    if cities := _headed_coordinates(table) or _bare_coordinates(table):
        return cities
    if pairs := find_pairs(table, transpose):
        return from_pairs(pairs, missing)
    return _turned(from_matrix(table, missing), transpose)


def _turned(cities: Cities, transpose: bool) -> Cities:
    return replace(cities, distances=cities.distances.T.copy()) if transpose else cities


def _without_count(grid: Grid) -> Grid:
    """Drop a first line that only says how many rows follow."""
    if len(grid.rows) > 2 and len({len(row.filled) for row in grid.rows[1:]}) == 1:
        first = grid.rows[0]
        if [spelling(first.cells[at]) for at in first.filled] == [str(len(grid.rows) - 1)]:
            return grid._replace(rows=grid.rows[1:])
    return grid


def _headed_coordinates(table: Table) -> Cities | None:
    degrees = bool(table.headed(LATITUDE) and table.headed(LONGITUDE))
    axes = [table.headed(axis) for axis in ((LONGITUDE, LATITUDE) if degrees else (X, Y, Z))]
    if not (axes[0] and axes[1]):
        return None
    for columns in axes:
        if len(columns) > 1:
            message = f"this axis is also in {table.place(HEADER, columns[0])}. Keep one column."
            raise table.error(HEADER, columns[1], message)
    columns = [found[0] for found in axes if found]
    others = set(table.columns).difference(columns, table.headed(NOTES))
    texts = [column for column in table.text_columns if column in others]
    named = [column for column in table.headed(NAMES) if column in others]
    labels = [column for column in named if column in texts] + texts + named
    if labels and not degrees:
        headings = {identity(table.cell(HEADER, column)) for column in table.columns}
        if set(map(identity, table.column(labels[0]))) <= headings:
            return None  # Distances between cities that are called X and Y.
    # Of "region" and "city", the one whose cells differ holds the names.
    unique = [column for column in labels if len(set(table.column(column))) == len(table.rows)]
    return _from_points(table, next(iter(unique + labels), None), columns, degrees)


def _bare_coordinates(table: Table) -> Cities | None:
    """With no header: x and y, after a name or a running number if there are three columns."""
    size, width = len(table.rows), len(table.columns)
    if table.header or size < 3 or table.text_columns not in ([], [0]):
        return None
    named = bool(table.text_columns)
    if width == 2 and not named:
        return _from_points(table, None, [0, 1], degrees=False)
    if width != 3 or len(table.rows[0].filled) < 3:
        return None
    if not named and (size == 3 or not counts(table.column(0))):
        return None
    if named and len(set(table.column(0))) < size:
        return None
    cities = _from_points(table, 0, [1, 2], degrees=False)
    points = np.abs(np.asarray(cities.coordinates))
    if named and np.any(points % 1) and points.max() <= 180 and points.max(axis=0).min() <= 90:
        raise table.error(
            0, 1, "these could be degrees. Add the header name,x,y or name,latitude,longitude."
        )
    return cities


def _from_points(table: Table, label: int | None, columns: list[int], degrees: bool) -> Cities:
    if label is not None:
        table = without_total(table, label, columns)
    check_cities(table.source, len(table.rows))
    points = refuse_gaps(table, columns, read_amounts(table, columns, degrees=degrees))
    if degrees:
        for row, axis in np.argwhere(np.abs(points) > (360, 90))[:1]:
            raise _off_the_globe(table, row, columns[axis])
    names = None if label is None else table.row_names(label)
    return Cities(names, (great_circle if degrees else euclidean)(points), points[:, :2].copy())


def _off_the_globe(table: Table, row: int, column: int) -> InputError:
    cell = quoted(spelling(table.cell(row, column)))
    message = f"{cell} is off the globe. Use decimal degrees, and check the order of the columns."
    return table.error(row, column, message)
