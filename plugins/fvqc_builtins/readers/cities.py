"""Cities, from a TSPLIB file or a table of coordinates or distances."""

from dataclasses import replace

import numpy as np

from framework import InputError
from fvqc_builtins.readers.files import decode, read_bytes
from fvqc_builtins.readers.instances.tsplib import is_tsplib, read_tsplib
from fvqc_builtins.readers.records import Cities, Reading, check_cities
from fvqc_builtins.readers.tables.amounts import check_missing, without_total
from fvqc_builtins.readers.tables.cells import counts, identity, spelling
from fvqc_builtins.readers.tables.distances import from_matrix, from_pairs
from fvqc_builtins.readers.tables.given import given_table
from fvqc_builtins.readers.tables.grid import Grid, text_grid
from fvqc_builtins.readers.tables.ignoring import names_to_ignore, without_ignored
from fvqc_builtins.readers.tables.labels import doubt_numbering
from fvqc_builtins.readers.tables.margins import find_table
from fvqc_builtins.readers.tables.marks import with_marks
from fvqc_builtins.readers.tables.pairs import find_pairs
from fvqc_builtins.readers.tables.places import Axes, find_axes, label_columns
from fvqc_builtins.readers.tables.plain import PlainTable
from fvqc_builtins.readers.tables.table import HEADER, Table
from fvqc_builtins.readers.tables.workbook import is_workbook, workbook_grid


def read_cities(
    source: str | PlainTable,
    *,
    sheet: str | int | None = None,
    transpose: bool = False,
    missing: float | None = None,
    sense: str | None = None,
    ignore: object = None,
    directed: bool = False,
) -> Cities:
    """Read a TSPLIB file, or a CSV, TSV or xlsx table, recognised by content.

    Args:
        source: The file's path, or a table as `plain_table` gives it.
        sheet: A workbook's sheet, by name or counted from 1.
        transpose: The file's distances lead from its columns to its rows.
        missing: The distance of an empty cell or an unlisted pair. Without it, those are errors.
        sense: "minimize" or "maximize". Without it, the headings decide.
        ignore: The names of rows and columns to leave out.
        directed: A distance holds only in the direction in which it is given.
    """
    check_missing(missing)
    how = Reading(transpose, missing, sense, names_to_ignore(ignore), directed, ("city", "city"))
    if isinstance(source, list | dict):
        table, how = given_table(source, how)
        return _from_table(without_ignored(table, how.ignore), how)
    data = read_bytes(path := source)
    if is_workbook(path, data, sheet):
        grid = workbook_grid(path, data, sheet)
    elif is_tsplib(text := decode(path, data)):
        if how.ignore:
            raise InputError(f"{path} has no names to leave out. Drop problem.ignore.")
        return _as_stated(path, _turned(read_tsplib(path, text), transpose), how)
    else:
        grid = text_grid(path, text)
    table = without_ignored(find_table(with_marks(_without_count(grid))), how.ignore)
    return _from_table(table, how)


def _from_table(table: Table, how: Reading) -> Cities:
    if cities := _headed_coordinates(table) or _bare_coordinates(table):
        return _as_stated(table.source, cities, how)
    if pairs := find_pairs(table, how):
        return from_pairs(pairs, how)
    return _turned(from_matrix(table, how), how.transpose)


def _as_stated(path: str, cities: Cities, how: Reading) -> Cities:
    """Cities whose file leaves no doubt about any distance."""
    if how.directed and np.array_equal(cities.distances, cities.distances.T):
        cities.notes.warn(path, "problem.directed has no effect, as every distance holds both ways")
    return replace(cities, sense=how.sense or "minimize")


def _turned(cities: Cities, transpose: bool) -> Cities:
    if not transpose:
        return cities
    filled = None if cities.filled is None else cities.filled.T
    return replace(cities, distances=cities.distances.T.copy(), filled=filled)


def _without_count(grid: Grid) -> Grid:
    """Drop a first line that only says how many rows follow."""
    if len(grid.rows) > 2 and len({len(row.filled) for row in grid.rows[1:]}) == 1:
        first = grid.rows[0]
        if [spelling(first.cells[at]) for at in first.filled] == [str(len(grid.rows) - 1)]:
            return grid._replace(rows=grid.rows[1:])
    return grid


def _headed_coordinates(table: Table) -> Cities | None:
    if (axes := find_axes(table)) is None:
        return None
    labels = label_columns(table, axes.columns)
    if labels and not axes.degrees:
        headings = {identity(table.cell(HEADER, column)) for column in table.columns}
        if set(map(identity, table.column(labels[0]))) <= headings:
            return None  # Distances between cities that are called X and Y.
    # Of "region" and "city", the one whose cells differ holds the names.
    unique = [column for column in labels if len(set(table.column(column))) == len(table.rows)]
    return _from_points(table, next(iter(unique + labels), None), axes)


def _bare_coordinates(table: Table) -> Cities | None:
    """With no header: x and y, after a name or a running number if there are three columns."""
    size, width = len(table.rows), len(table.columns)
    if table.header or table.settled or size < 3 or table.text_columns not in ([], [0]):
        return None
    named = bool(table.text_columns)
    if width == 2 and not named:
        doubt_numbering(table)
        return _from_points(table, None, Axes([0, 1], degrees=False))
    if width != 3 or len(table.rows[0].filled) < 3:
        return None
    if not named and (size == 3 or not counts(table.column(0))):
        return None
    if named and len(set(table.column(0))) < size:
        return None
    cities = _from_points(table, 0, Axes([1, 2], degrees=False))
    points = np.abs(np.asarray(cities.coordinates))
    if named and np.any(points % 1) and points.max() <= 180 and points.max(axis=0).min() <= 90:
        raise table.error(
            0, 1, "these could be degrees. Add the header name,x,y or name,latitude,longitude."
        )
    return cities


def _from_points(table: Table, label: int | None, axes: Axes) -> Cities:
    if label is not None:
        table = without_total(table, label, axes.columns)
    check_cities(table.source, len(table.rows))
    points = axes.read(table)
    names = None if label is None else table.row_names(label)
    table.keep_only([label, *axes.columns])
    distances = axes.distances(points, points)
    return Cities(names, distances, points[:, :2].copy(), origin=axes.origin, notes=table.notes)
