"""The options of the problems that read a table, and their account of what was read."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from framework import option
from fvqc_builtins import readers
from fvqc_builtins.readers import CostTable
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.notes import Notes, counted

NEW = "0.2.0"


@dataclass
class FromTable:
    """The options of a problem that can be read from a table."""

    file: str | None = option(None, "The instance; without one it is random.")
    sheet: Any = option(None, "The sheet of an xlsx file, by name or number.")
    transpose: bool = option(False, "Swap the table's rows and columns.")
    missing: float | None = option(
        None, "The cost to assume where the table has none; inf forbids the pair.", maximum=np.inf
    )
    sense: str | None = option(
        None,
        "Whether the table holds costs or gains; else its headings decide.",
        choices=("minimize", "maximize"),
        since=NEW,
    )
    ignore: Any = option(None, "Rows or columns of the table to leave out, by name.", since=NEW)

    def reading(self) -> dict[str, Any]:
        """The options that a reader takes."""
        return {name: getattr(self, name) for name in (*_OF_FILES, "sense")}

    def warn_of_unused(self, notes: Notes, sizes: Mapping[str, int]) -> None:
        """Name the options that were set in vain. `sizes` has the instance's, by their options."""
        defaults = {field.name: field.default for field in dataclasses.fields(self)}
        for name in _OF_FILES if self.file is None else ():
            if getattr(self, name) is not defaults[name]:
                notes.warn(self.label, f"problem.{name} has no effect without problem.file")
        for name, size in sizes.items():
            if getattr(self, name) not in (defaults[name], size):
                fact = f"problem.{name}={getattr(self, name)} is ignored, as the file has {size:,}"
                notes.warn(self.label, fact, "It is the size of a random instance.")

    @property
    def label(self) -> str:
        """What messages call the instance."""
        return "The random instance" if self.file is None else str(self.file)


_OF_FILES = ("sheet", "transpose", "missing", "ignore")


def some_of(names: Sequence[str], noun: str) -> str:
    """The count, and the names at both ends, where a misread line would be."""
    shown = list(map(quoted, names if len(names) < 7 else [*names[:3], *names[-2:]]))
    if len(shown) < len(names):
        shown.insert(3, "…")
    return f"{counted(len(names), noun)} ({', '.join(shown)})"


def account(
    options: FromTable,
    sides: str,
    read: CostTable | readers.Cities,
    forbidden: int,
    facts: list[str],
) -> list[str]:
    """The lines of `Instance.describe_input`."""
    numbers = "costs" if read.sense == "minimize" else "gains"
    bans = f"; {counted(forbidden, 'pair')} forbidden" if forbidden else ""
    first = f"Read {options.file}: {sides}, to {read.sense}"
    return [first, f"{numbers}: {read.origin}{bans}", *facts]
