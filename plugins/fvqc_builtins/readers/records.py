"""What the readers return."""

from dataclasses import dataclass

from framework import Floats, InputError, check_size


@dataclass(frozen=True, eq=False)
class CostTable:
    """Finite costs of facilities or workers (rows) for customers, jobs or shifts (columns).

    Names and `fixed`, one cost for each row, are None if the file has none.
    """

    rows: tuple[str, ...] | None
    columns: tuple[str, ...] | None
    costs: Floats
    fixed: Floats | None = None


@dataclass(frozen=True, eq=False)
class Cities:
    """distances[i, j] leads from city i to city j. `coordinates` holds x and y for drawing."""

    names: tuple[str, ...] | None
    distances: Floats
    coordinates: Floats | None = None


def check_cities(source: str, size: int) -> None:
    if size < 2:
        raise InputError(f"{source} has fewer than two cities. Add some to make a tour.")
    check_size(source, variables=size * size, terms=size**3)
