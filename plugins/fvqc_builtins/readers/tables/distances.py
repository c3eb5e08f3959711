"""Tables of distances: square, triangular, or one pair a row."""

import numpy as np

from framework import Floats, InputError
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.records import Cities, Reading, check_cities
from fvqc_builtins.readers.tables import meaning
from fvqc_builtins.readers.tables.amounts import FILL, gap_error, read_amounts
from fvqc_builtins.readers.tables.cells import identity, spelling
from fvqc_builtins.readers.tables.headings import NOTES
from fvqc_builtins.readers.tables.labels import find_labels
from fvqc_builtins.readers.tables.listing import with_availability
from fvqc_builtins.readers.tables.pairs import Pairs, number_names, refuse_repeats
from fvqc_builtins.readers.tables.roads import complete
from fvqc_builtins.readers.tables.table import HEADER, Table


def from_pairs(pairs: Pairs, how: Reading) -> Cities:
    """Rows of from, to and distance."""
    table = pairs.table
    names, (starts, ends) = number_names(table, pairs.first, pairs.second)
    check_cities(table.source, len(names))
    refuse_repeats(pairs, starts, ends)
    distances = np.full((len(names), len(names)), np.nan)
    values = read_amounts(table, [pairs.value])[:, 0]
    values = meaning.with_bans(table, pairs.places(pairs.value), values, how.missing)
    distances[starts, ends] = with_availability(pairs, values)
    rows = {pair: row for row, pair in enumerate(zip(starts, ends, strict=True))}
    for (start, end), row in rows.items():
        if start != end and table.cell(row, pairs.value) is None:
            raise gap_error(table, row, pairs.value)

    def explain(start: int, end: int) -> InputError:
        if (row := rows.get((start, end), rows.get((end, start)))) is not None and np.isnan(
            distances[starts[row], ends[row]]
        ):
            return gap_error(table, row, pairs.value, fillable=True)
        return _no_distance(table, names[start], names[end])

    # A pair listed both ways, even with a gap, shows that direction matters.
    directed = any(start != end and (end, start) in rows for start, end in rows)
    found = Cities(names, distances, origin=f"column {table.title(pairs.value)}")
    return complete(table, found, pairs.heading, not directed, how, explain)


def from_matrix(table: Table, how: Reading) -> Cities:
    """A square or a triangle, with names along either edge, both or neither."""
    table, label = find_labels(table, square=True)
    remarks = table.headed(NOTES) + table.index_columns
    columns = [column for column in table.columns if column != label and column not in remarks]
    if not columns or abs(len(table.rows) - len(columns)) > 1:
        raise _not_square(table, len(columns))
    check_cities(table.source, max(len(table.rows), len(columns), 2))
    table.keep_only([label, *columns])
    values = read_amounts(table, columns)
    places = np.meshgrid(np.arange(len(table.rows)), columns, indexing="ij")
    values = meaning.with_bans(table, places, values, how.missing)
    down = None if label is None else table.row_names(label)
    across = table.column_names(columns) if table.header else None
    names = down or across
    if label is not None and down and across:
        names, starts, ends = _match(table, label, columns, down, across, values)
    elif table.settled and table.header is None and values.shape[0] == values.shape[1]:
        starts = ends = list(range(len(values)))
    else:
        values, starts, ends = _position(table, values, named=names is not None)
    size = max(*starts, *ends) + 1
    check_cities(table.source, size)
    distances = np.full((size, size), np.nan)
    distances[np.ix_(starts, ends)] = values
    if size > 2:
        # Software writes a triangle with zeros on its other side.
        for side in (np.tril_indices(size, -1), np.triu_indices(size, 1)):
            if np.all(distances[side] == 0) and np.all(distances.T[side] > 0):
                distances[side] = np.nan
    # A row may end early only on the side of the diagonal that is left out altogether.
    sides = np.sign(np.subtract.outer(starts, ends))
    needed = np.isin(sides, sides[~np.isnan(values) & (sides != 0)])
    for row, column in np.argwhere(np.isnan(values) & needed):
        if table.cell(row, columns[column]) is None:
            raise gap_error(table, row, columns[column])

    def explain(start: int, end: int) -> InputError:
        for first, second in ((start, end), (end, start)):
            if first in starts and second in ends:
                return gap_error(
                    table, starts.index(first), columns[ends.index(second)], fillable=True
                )
        return _not_square(table, len(columns))

    corner = "" if label is None else spelling(table.cell(HEADER, label))
    found = Cities(names, distances, origin="the matrix")
    return complete(table, found, corner, _is_one_way(distances), how, explain)


def _match(
    table: Table,
    label: int,
    columns: list[int],
    down: tuple[str, ...],
    across: tuple[str, ...],
    values: Floats,
) -> tuple[tuple[str, ...], list[int], list[int]]:
    """All names, and the city of each row and each column."""
    rows, heads = list(map(identity, down)), list(map(identity, across))
    known = dict(zip(rows, down, strict=True))
    if set(rows) != set(heads):
        # A triangle with no diagonal lacks its first city on one edge and its last on the other.
        gaps = ~np.isfinite(values)
        lower = rows[: len(heads) - 1] == heads[1:] or rows[1:] == heads
        upper = heads[: len(rows) - 1] == rows[1:] or heads[1:] == rows
        other = dict(zip(heads, across, strict=True))
        known = other | known if heads[0] not in rows else known | other
        order = {name: index for index, name in enumerate(known)}
        side = np.subtract.outer([order[name] for name in rows], [order[name] for name in heads])
        triangle = gaps[side < 0].all() or gaps[side > 0].all()
        if not (triangle and (lower or upper or rows == heads[:-1] or heads == rows[:-1])):
            raise _unmatched(table, label, columns, rows, heads)
    order = {name: index for index, name in enumerate(known)}
    return tuple(known.values()), [order[name] for name in rows], [order[name] for name in heads]


def _unmatched(
    table: Table, label: int, columns: list[int], rows: list[str], heads: list[str]
) -> InputError:
    places = [(row, label) for row, name in enumerate(rows) if name not in heads]
    lacking = "column" if places else "row"
    places += [(HEADER, columns[at]) for at, name in enumerate(heads) if name not in rows]
    return table.error(
        *places[0],
        f"{quoted(table.name(*places[0]))} has no {lacking}. Give each city a row and a column of "
        "the same name; for coordinates, name the columns x and y, or latitude and longitude.",
    )


def _position(table: Table, values: Floats, named: bool) -> tuple[Floats, list[int], list[int]]:
    """Place numbers that have no names to match: the values, and each row's and column's city."""
    size, width = values.shape
    given = ~np.isnan(values)
    if size != width:
        # The column that a lower triangle leaves empty, along with its diagonal, is not there.
        if size == width + 1 and not np.triu(given).any():
            return values, list(range(size)), list(range(width))
        raise _not_square(table, width)
    lower = np.tri(size, dtype=bool)
    if size > 1 and np.array_equal(given, lower[::-1]) and table.rows[-1].cells[-1] is None:
        # An upper triangle whose rows all start at the left edge.
        values = np.array([np.roll(row, shift) for shift, row in enumerate(values)])
        given = lower.T
    cities = list(range(size))
    diagonal = np.nan_to_num(np.diag(values), posinf=0)
    # A diagonal holds zeros, or one large number that forbids staying.
    if not diagonal.any() or (size > 1 and np.all(diagonal == values[np.isfinite(values)].max())):
        return values, cities, cities
    shifted = [city + 1 for city in cities]
    if np.array_equal(given, lower) or np.array_equal(given, lower.T):
        if named:
            raise _not_square(table, width)
        return (values, shifted, cities) if given[-1, 0] else (values, cities, shifted)
    if size <= 3 and not (table.header and named and table.text_columns):
        row = int(np.flatnonzero(diagonal)[0])
        raise table.error(
            row,
            table.columns[row - size],
            "a city's distance to itself is not 0, so these may not be distances. Write 0, or "
            "add a header such as x,y or from,to,distance.",
        )
    return values, cities, cities


def _is_one_way(distances: Floats) -> bool:
    """Whether only one triangle, in the order of the rows or any other, is given."""
    given = ~np.isnan(distances)
    np.fill_diagonal(given, False)
    return not np.any(given & given.T)


def _no_distance(table: Table, start: str, end: str) -> InputError:
    return InputError(
        f"{table.source}: no row leads from {quoted(start)} to {quoted(end)}. Add one, {FILL}"
    )


def _not_square(table: Table, width: int) -> InputError:
    return InputError(
        f"{table.source} has {len(table.rows)} rows and {width} columns of numbers, which are not "
        "distances between all its cities. Complete the square, or name the columns x and y, "
        "latitude and longitude, or from, to and distance."
    )
