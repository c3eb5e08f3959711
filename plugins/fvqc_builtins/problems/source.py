"""Where a table of costs and its lines come from: a file, the options or chance."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from framework import Floats, InputError, check_size
from fvqc_builtins import readers
from fvqc_builtins.problems.from_table import FromTable, account, some_of
from fvqc_builtins.problems.pairings import Pairings
from fvqc_builtins.readers import CostTable, Line
from fvqc_builtins.readers.files import quoted
from fvqc_builtins.readers.notes import listed, plural
from fvqc_builtins.readers.tables.cells import identity
from fvqc_builtins.readers.tables.ignoring import names_to_ignore, to_ignore
from fvqc_builtins.readers.tables.plain import is_numbered_series
from fvqc_builtins.readers.tables.roles import LINES


class Source:
    """A table of costs, read or drawn, with the values that go with its rows and columns.

    Args:
        nouns: What the problem calls a row and a column. Their plurals are the size options.
        given: For each role in `LINES` that the problem has, the option that can give it.
        highest_cost: Random costs run from 0 to this, and fixed costs from 1 to 5.
    """

    def __init__(
        self,
        options: FromTable,
        rng: np.random.Generator,
        nouns: tuple[str, str],
        given: Mapping[str, str],
        highest_cost: int,
    ) -> None:
        self._options, self._nouns, self._given = options, nouns, given
        if options.source is None:
            self.table = self._drawn(rng, highest_cost)
        else:
            self.table = readers.read_costs(options.source, nouns=nouns, **options.reading())
        sizes = dict(zip(map(plural, nouns), self.table.costs.shape, strict=True))
        options.warn_of_unused(self.table.notes, sizes)
        self.rows, self.columns = (
            names or tuple(f"{noun} {k + 1}" for k in range(size))
            for names, noun, size in zip(
                (self.table.rows, self.table.columns), nouns, sizes.values(), strict=True
            )
        )
        self.lines = self._gather()

    def warn(self, fact: str, advice: str = "") -> None:
        self.table.notes.warn(self._options.label, fact, advice)

    def values(self, role: str, *, whole: bool = False) -> Floats | None:
        """Capacities or demands, which are never negative."""
        if (line := self.lines.get(role)) is None:
            return None
        names = self.columns if role == "demand" else self.rows
        for at in np.flatnonzero((line.values < 0) | (whole & (line.values % 1 != 0)))[:1]:
            raise InputError(
                f"{self._options.label}: {line.origin} gives {line.values[at]:g} for "
                f"{quoted(names[at])}. Use a {'whole ' * whole}number of at least 0."
            )
        return line.values

    def pairings(self, costs: Floats | None = None) -> Pairings:
        """The costs, or others in their place. A problem with fixed costs must have got them."""
        table, fixed = self.table, self.lines.get("fixed")
        if fixed is None and "fixed" in self._given:
            raise self._no_fixed_costs()
        costs = table.costs if costs is None else costs
        values = None if fixed is None else fixed.values
        return Pairings(
            costs, values, self.rows, self.columns, table.sense, table.filled, table.map
        )

    def account(self, titles: Mapping[str, str], absent: str, *more: str) -> list[str]:
        """What was read. `titles` says what the problem calls each role, `absent` its lack."""
        if self._options.source is None:
            return []
        table = self.table
        sides = map(some_of, (self.rows, self.columns), self._nouns)
        origins = [
            f"{title}: {self.lines[role].origin if role in self.lines else absent}"
            for role, title in titles.items()
        ]
        forbidden = int(np.isinf(table.costs).sum())
        facts = [*origins, *more, *table.notes.facts]
        return account(self._options, " and ".join(sides), table, forbidden, facts)

    def _drawn(self, rng: np.random.Generator, highest_cost: int) -> CostTable:
        shape = tuple(getattr(self._options, plural(noun)) for noun in self._nouns)
        check_size(f"An instance of {shape[0]:,} × {shape[1]:,}", variables=shape[0] * shape[1])
        lines = {}
        if "fixed" in self._given:
            lines["fixed"] = Line(rng.integers(1, 6, shape[0]).astype(float), "chance")
        costs = rng.integers(0, highest_cost + 1, shape).astype(float)
        return CostTable(None, None, costs, lines, self._options.sense or "minimize")

    def _gather(self) -> dict[str, Line]:
        """An option outranks the table's own line, and that a sheet of the workbook."""
        options, table, lines = self._options, self.table, dict(self.table.lines)
        ignore = names_to_ignore(options.ignore)
        if "fixed" in lines and "fixed" not in self._given:
            heading = lines["fixed"].heading
            fix = f", or set {to_ignore(ignore, heading)}" if heading else ""
            raise InputError(
                f"{options.label} has fixed costs, which this problem would ignore. Use "
                f"problem=shift or problem=facility{fix}."
            )
        specs = {role: getattr(options, name) for role, name in self._given.items()}
        origins = {role: f"problem.{name}" for role, name in self._given.items()}
        for role in lines if options.source is not None else ():
            if specs.get(role) is not None:
                self.warn(f"{origins[role]} replaces the {LINES[role]} in {lines[role].origin}")
        sheets = {} if options.file is None else readers.sheet_roles(str(options.file))
        for role, title in sheets.items():
            unwanted = role not in specs or identity(title) in map(identity, ignore)
            if unwanted or role in lines or specs[role] is not None:
                self.warn(f"left out the sheet {quoted(title)}")
            else:
                specs[role], origins[role] = options.file, f"sheet {quoted(title)}"
        paths = {
            role: os.fspath(s) for role, s in specs.items() if isinstance(s, str | os.PathLike)
        }
        for role, spec in specs.items():
            if spec is not None:
                of_columns = role == "demand"
                names = table.columns if of_columns else table.rows
                if options.costs is not None and is_numbered_series(spec):
                    axis = "index" if of_columns == options.transpose else "columns"
                    spec = self._matched(spec, origins[role], names, axis)
                values = readers.read_values(
                    spec,
                    names=names,
                    count=table.costs.shape[of_columns],
                    option=f"problem.{self._given[role]}",
                    role=role,
                    ignore=ignore,
                    shared=[other for other in paths if paths[other] == paths.get(role)],
                    notes=table.notes,
                )
                lines[role] = Line(values, origins[role])
        return lines

    def _matched(self, series: Any, option: str, names: Sequence[str] | None, axis: str) -> Any:
        """A Series with whole-number labels: itself if they are the names, and else as a list.

        Sorting, filtering and pivoting all leave such labels behind, so its order counts only if
        the table's own `axis` has the very same.
        """
        costs, labels = self._options.costs, series["index"]
        if not isinstance(costs, dict) or axis not in costs:
            if labels != list(range(len(labels))):
                self.warn(f"the order of {option} counts, not its index, as the costs have none")
            return series["data"]
        texts, own = tuple(map(str, labels)), tuple(names or ())
        by_name, by_order = names is not None and set(own) <= set(texts), labels == costs[axis]
        disagree = by_name and by_order and len(texts) == len(own) and texts != own
        if disagree or not (by_name or by_order):
            raise InputError(
                f"{option} is a Series whose index could be matched to {self._options.label} in "
                "more than one way. Index both by the names, with set_index, or give a list in the "
                "table's order."
            )
        return series if by_name else series["data"]

    def _no_fixed_costs(self) -> InputError:
        names, (row, column) = self.table.columns, self._nouns
        own = "row" if self._options.transpose else "column"
        taken = ""
        if names and self.table.map is None:
            some = names if len(names) < 7 else [*names[:3], "…", *names[-3:]]
            taken = (
                f" Each {own} counts as a {column}: {', '.join(listed([name]) for name in some)}. "
                'If one of them holds the fixed costs, name it "Fixed cost".'
            )
        other = (
            "To open a given number of sites, set problem.open_facilities."
            if row == "facility"
            else "With 1, the fewest workers are preferred; with none, use problem=assignment."
        )
        return InputError(
            f"{self._options.label} has no fixed costs.{taken} "
            f"{'Otherwise add' if taken else 'Add'} such a {own}, or set problem.fixed_costs to a "
            f"number, a list or a file. {other}"
        )
