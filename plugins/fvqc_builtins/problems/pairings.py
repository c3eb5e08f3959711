"""What facility location, assignment and shift scheduling share: a table of costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from framework import Floats, InputError, Solution, check_size, option
from fvqc_builtins import readers


@dataclass
class FromTable:
    """The options of a problem that can be read from a table."""

    file: str | None = option(None, "The instance; without one it is random.")
    sheet: Any = option(None, "The sheet of an xlsx file, by name or number.")
    transpose: bool = option(False, "Swap the table's rows and columns.")
    missing: float | None = option(None, "The cost to assume where the table has none.")


@dataclass(frozen=True, eq=False)
class Pairings:
    """Costs with a row for each facility or worker, and a column for each customer or job.

    The variables are y₁…yₙ, if rows have fixed costs, and then x column by column.
    """

    costs: Floats
    fixed: Floats | None
    rows: Sequence[str]
    columns: Sequence[str]

    @property
    def y(self) -> list[int]:
        return list(range(0 if self.fixed is None else len(self.rows)))

    @property
    def x(self) -> NDArray[np.int64]:
        """x[j, i] is the variable for column j and row i."""
        return len(self.y) + np.arange(self.costs.size).reshape(self.costs.T.shape)

    def variables(self) -> list[str]:
        pairs = [f"x[{row},{column}]" for column in self.columns for row in self.rows]
        return [f"y[{self.rows[i]}]" for i in self.y] + pairs

    def linear(self) -> Floats:
        return np.concatenate([[] if self.fixed is None else self.fixed, self.costs.T.ravel()])

    def served(self, solution: Solution) -> list[tuple[str, list[str]]]:
        """Each row in use, with the columns that it takes."""
        chosen = solution[self.x]
        used = chosen.any(axis=0) if self.fixed is None else solution[self.y]
        return [
            (self.rows[i], [self.columns[j] for j in np.flatnonzero(chosen[:, i]).tolist()])
            for i in np.flatnonzero(used).tolist()
        ]

    def tabulate(self, solution: Solution, row: str, column: str) -> list[dict[str, Any]]:
        """A line for each pair, and one for each fixed cost, so that the costs add up."""
        lines = [
            {row: self.rows[i], column: self.columns[j], "cost": float(self.costs[i, j])}
            for i, j in np.argwhere(solution[self.x].T)
        ]
        if self.fixed is not None:
            for i in np.flatnonzero(solution[self.y]).tolist():
                lines.append(
                    {row: self.rows[i], column: "(fixed cost)", "cost": float(self.fixed[i])}
                )
        return lines


def make_pairings(
    options: FromTable,
    rng: np.random.Generator,
    *,
    shape: tuple[int, int],
    nouns: tuple[str, str],
    highest_cost: int,
    fixed_costs: Any,
    has_fixed: bool,
) -> Pairings:
    """Read `options.file`, or draw fixed costs from 1 to 5 and the others from 0 to the highest."""
    rows = columns = fixed = None
    if options.file is None:
        check_size(f"An instance of {shape[0]:,} × {shape[1]:,}", variables=shape[0] * shape[1])
        fixed = rng.integers(1, 6, shape[0]).astype(float) if has_fixed else None
        costs = rng.integers(0, highest_cost + 1, shape).astype(float)
    else:
        how: Any = {"sheet": options.sheet, "transpose": options.transpose}
        table = readers.read_costs(str(options.file), missing=options.missing, **how)
        rows, columns, costs, fixed = table.rows, table.columns, table.costs, table.fixed
        lacking = has_fixed and fixed is None and fixed_costs is None
        if lacking and readers.has_fixed_sheet(str(options.file)):
            fixed_costs = options.file
    if fixed_costs is not None:
        fixed = readers.read_values(fixed_costs, names=rows, count=len(costs))
    if has_fixed and fixed is None:
        some = columns if not columns or len(columns) < 7 else [*columns[:3], "…", *columns[-3:]]
        taken = f" Each column counts as a {nouns[1]}: {', '.join(some)}." if some else ""
        raise InputError(
            f'{options.file} has no fixed costs.{taken} Name or add a column "fixed cost", or set '
            "problem.fixed_costs to a number, a list or a file."
        )
    if fixed is not None and not has_fixed:
        raise InputError(
            f"{options.file} has fixed costs, which this problem would ignore. Remove them, or use "
            "problem=shift or problem=facility."
        )
    numbered = [
        [f"{noun} {k + 1}" for k in range(size)]
        for noun, size in zip(nouns, costs.shape, strict=True)
    ]
    return Pairings(costs, fixed, rows or numbered[0], columns or numbered[1])


def check_enough_workers(pairs: Pairings, tasks: str, file: str | None) -> None:
    """Each worker takes at most one task, so there must be as many workers."""
    workers, count = pairs.costs.shape
    if count > workers:
        advice = "Rows are workers; if yours are columns, set problem.transpose=true."
        if file is None:
            advice = f"Raise problem.workers or lower problem.{tasks}."
        raise InputError(
            f"{file or 'The instance'} has more {tasks} ({count}) than workers ({workers}), "
            f"and a worker takes at most one. {advice}"
        )
