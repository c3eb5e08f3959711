"""Complete a table of distances: the way back, the roads that are not there, and the diagonal."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from framework import Floats, InputError
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.notes import counted
from fvqc_builtins.readers.records import Cities, Reading
from fvqc_builtins.readers.tables import meaning
from fvqc_builtins.readers.tables.table import Table


def complete(
    table: Table,
    given: Cities,
    heading: str,
    one_sided: bool,
    how: Reading,
    explain: Callable[[int, int], InputError],
) -> Cities:
    """Settle the gaps of `given`. `one_sided`: no pair of cities is given in both directions."""
    distances = given.distances.copy()
    names = given.names or tuple(str(city + 1) for city in range(len(distances)))
    sense = meaning.find_sense(table, heading, how.sense)
    if np.nan_to_num(distances.diagonal(), posinf=0).any():
        table.warn("left out the distances from a city to itself")
    np.fill_diagonal(distances, 0)
    mirrored = np.isnan(distances) & ~np.isnan(distances.T)
    if one_sided and not how.directed and mirrored.any():
        distances = np.where(mirrored, distances.T, distances)
        table.warn(
            f"mirrored {counted(int(mirrored.sum()), 'distance')}, so that each holds both ways",
            "If the roads are one-way, set problem.directed=true.",
        )
    distances = _without_false_zeros(table, distances, names, how)
    for start, end in np.argwhere(distances < 0).tolist()[: how.sense is None]:
        fact = f"took the negative number from {quoted(names[start])} to {quoted(names[end])}"
        table.warn(f"{fact} as a distance", "If there is no such road, write x there.")
    gaps = np.isnan(distances)
    if how.missing is None and gaps.any():
        raise explain(*map(int, np.argwhere(gaps)[0]))
    distances, filled = meaning.fill_gaps(table, distances, how.missing, (names, names))
    return replace(given, distances=distances, sense=sense, filled=filled, notes=table.notes)


def _without_false_zeros(
    table: Table, distances: Floats, names: tuple[str, ...], how: Reading
) -> Floats:
    """An adjacency matrix writes 0 for no road. Two stops at one address are truly 0 apart."""
    zeros = (distances == 0) & ~np.eye(len(distances), dtype=bool)
    if not zeros.any():
        return distances
    starts, ends = np.nonzero(zeros)
    where = f"0 from {quoted(names[starts[0]])} to {quoted(names[ends[0]])}"
    where += f" and {len(starts) - 1:,} more" * (len(starts) > 1)
    twins = all(
        np.array_equal(side[start], side[end], equal_nan=True)
        for start, end in zip(starts, ends, strict=True)
        for side in (distances, distances.T)
    )
    # A table that has another way to say "no road" means its zeros.
    if how.sense is not None or twins or not np.isfinite(distances).all():
        table.warn(f"took the {where} as a distance", "If there is no such road, write x there.")
        return distances
    if how.missing != math.inf:
        raise InputError(
            f"{table.source}: the {where} may mean that there is no road. If so, set "
            "problem.missing=inf; if zero is the distance, set problem.sense=minimize."
        )
    table.warn(f"took the {where} as no road", "If zero is a distance, set problem.sense=minimize.")
    return np.where(zeros, math.inf, distances)
