"""A header and a rectangle of cells that knows where each cell came from."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from framework import InputError
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.notes import Notes
from fvqc_builtins.readers.tables.cells import (
    Cell,
    identity,
    is_blank,
    is_number,
    is_text,
    spelling,
)
from fvqc_builtins.readers.tables.grid import Row
from fvqc_builtins.readers.tables.headings import means

HEADER = -1


@dataclass(frozen=True)
class Table:
    """Rows and columns are indexed from 0, and `HEADER` stands for the header's row.

    `positions` holds the number that each column has in the file, and `titles` the text around
    the table and its sheet's name. In a table from Python, the header's row and the index's
    columns have the number 0, and it is `settled`: no other row can be its header.
    """

    source: str
    separator: str
    header: Row | None
    rows: list[Row]
    positions: list[int]
    titles: tuple[str, ...] = ()
    notes: Notes = field(default_factory=Notes)
    settled: bool = False

    @property
    def columns(self) -> range:
        return range(len(self.positions))

    @cached_property
    def text_columns(self) -> list[int]:
        """The columns that hold more text than numbers."""
        return [
            column
            for column in self.columns
            for cells in [[row.cells[column] for row in self.rows[:50]]]
            if sum(map(is_text, cells)) > sum(map(is_number, cells))
        ]

    @property
    def index_columns(self) -> list[int]:
        """The columns that were a DataFrame's index."""
        return [column for column in self.columns if not self.positions[column]]

    def cell(self, row: int, column: int) -> Cell:
        if row == HEADER:
            return self.header.cells[column] if self.header else None
        return self.rows[row].cells[column]

    def column(self, column: int) -> list[Cell]:
        return [row.cells[column] for row in self.rows]

    def headed(self, *headings: re.Pattern[str]) -> list[int]:
        """The columns that have one of the headings."""
        cells = self.header.cells if self.header else []
        return [column for column, cell in enumerate(cells) if means(cell, *headings)]

    def with_header(self) -> Table:
        """The same table, with its first row taken as the header."""
        if len(self.rows) < 2:
            raise self.error(0, 0, "nothing follows the header. Add rows of numbers.")
        return replace(self, header=self.rows[0], rows=self.rows[1:])

    def cut(self, rows: Iterable[Row], columns: Sequence[int]) -> Table:
        """The table with only these rows and columns."""

        def cut(row: Row) -> Row:
            return Row(row.number, [row.cells[at] for at in columns])

        header = cut(self.header) if self.header else None
        positions = [self.positions[at] for at in columns]
        return replace(self, header=header, rows=[*map(cut, rows)], positions=positions)

    def place(self, row: int, column: int) -> str:
        """A cell's address, as in: row 4, column "Leeds"."""
        number = self.header.number if self.header and row == HEADER else self.rows[row].number
        shown = self.positions[column] if row == HEADER else self.title(column)
        across = f"column {shown}" if self.positions[column] else "the index"
        return f"{f'row {number}' if number else 'the labels'}, {across}"

    def title(self, column: int) -> str:
        """A column's heading, or else its number."""
        heading = spelling(self.cell(HEADER, column))
        return quoted(heading) if heading else str(self.positions[column])

    def warn(self, fact: str, advice: str = "") -> None:
        self.notes.warn(self.source, fact, advice)

    def leave_out(self, column: int, why: str = "", advice: str = "") -> None:
        self.warn(f"left out column {self.title(column)}{', ' * bool(why)}{why}", advice)

    def keep_only(self, used: Iterable[int | None], advice: str = "") -> None:
        """Warn of every column but these."""
        for column in sorted(set(self.columns).difference(used)):
            self.leave_out(column, advice=advice)

    def error(self, row: int, column: int, message: str) -> InputError:
        return InputError(f"{self.source}, {self.place(row, column)}: {message}")

    def name(self, row: int, column: int) -> str:
        if is_blank(cell := self.cell(row, column)):
            raise self.error(row, column, "the name is missing. Fill it in.")
        return spelling(cell)

    def names(self, places: Sequence[tuple[int, int]]) -> tuple[str, ...]:
        """The names in these cells, which must differ by more than letter case."""
        seen: dict[str, tuple[int, int]] = {}
        names = tuple(self.name(*place) for place in places)
        for name, place in zip(names, places, strict=True):
            if (first := seen.setdefault(identity(name), place)) != place:
                raise self.error(
                    *place, f"{quoted(name)} is also in {self.place(*first)}. Rename one of them."
                )
        return names

    def row_names(self, column: int) -> tuple[str, ...]:
        return self.names([(row, column) for row in range(len(self.rows))])

    def column_names(self, columns: Sequence[int]) -> tuple[str, ...]:
        return self.names([(HEADER, column) for column in columns])
