"""What was read from users' files, and the best solution of a single run."""

import csv
from collections.abc import Sequence

from framework.jobs.result import Result
from framework.output.store import SavedJob
from framework.report.pictures import Picture
from framework.report.tables import Column, Table


def input_table(jobs: Sequence[SavedJob]) -> Table | None:
    """Each different account of a file that the jobs gave, with the warnings about its answers."""
    accounts: dict[tuple[str, ...], dict[str, None]] = {}
    for result in (result for job in jobs for result in job.results):
        if result.read or result.caveats:
            accounts.setdefault(tuple(result.read), {}).update(dict.fromkeys(result.caveats))
    rows = [
        [line]
        for read, caveats in accounts.items()
        for line in (*read, *(f"Warning: {caveat}" for caveat in caveats))
    ]
    caption = "The answers are for this reading of the input. Check it against what was meant."
    columns = [Column("read", "input", text=True)]
    return Table("input", "What was read", caption, columns, rows) if rows else None


def solution_picture(job: SavedJob) -> Picture | None:
    """The problem's own picture, if it shows the solution of `solution_table`."""
    path = job.folder / "solution.png"
    if not (path.is_file() and _is_in_folder(job, _best(job))):
        return None
    return Picture("plan", "Picture", "The best solution.", path.read_bytes(), None)


def solution_table(job: SavedJob) -> Table:
    result = _best(job)
    if result.best_solution is None:
        caption = f"Instance {result.instance} gave no feasible solution."
        rows = [[row] for row in result.nearest_miss["broken"]] if result.nearest_miss else []
        columns = [Column("broken", "its nearest miss breaks", text=True)] if rows else []
        return Table("solution", "Best solution", caption, columns, rows)
    noun = "cost" if result.sense == "minimize" else "objective, which is maximised,"
    optimum = "unknown" if result.optimum is None else f"{result.optimum:,.12g}"
    caption = (
        f"Instance {result.instance}: the {noun} is {result.best_cost:,.12g}, and the optimum is "
        f"{optimum}."
    )
    if result.optimum is None and result.reference_cost is not None:
        caption += f" The exact solver got to {result.reference_cost:,.12g}."
    if result.optimum is None and result.reference_bound is not None:
        caption += f" No solution is better than {result.reference_bound:,.12g}."
    header, *rows = _own_words(job, result) or [
        ["variable", "value"],
        *([name, str(value)] for name, value in (result.best_values or {"(all)": 0}).items()),
    ]
    columns = [Column(name, name, text=True) for name in header]
    return Table("solution", "Best solution", caption, columns, rows)


def _best(job: SavedJob) -> Result:
    """The best repeat of a file. Random instances cannot be ranked, so the first is shown."""
    return job.results[0] if job.config.get("problem.file") is None else min(job.results, key=_rank)


def _is_in_folder(job: SavedJob, result: Result) -> bool:
    """A job's own files tell the first instance's solution, once the job has ended."""
    ended = len(job.results) >= job.config.get("instances", 1)
    return ended and result.best_solution == job.results[0].best_solution


def _rank(result: Result) -> float:
    if result.best_cost is None:
        return float("inf")
    return result.best_cost if result.sense == "minimize" else -result.best_cost


def _own_words(job: SavedJob, result: Result) -> list[list[str]]:
    path = job.folder / "solution.csv"
    if not (path.is_file() and _is_in_folder(job, result)):
        return []
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        rows = [[_unguard(cell) for cell in row] for row in csv.reader(file)]
    # Someone may have edited the file since.
    return rows if len(rows) > 1 and len(set(map(len, rows))) == 1 else []


def _unguard(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running the text."""
    guarded = cell.startswith("'") and cell[1:].lstrip().startswith(("=", "+", "-", "@"))
    return cell[1:] if guarded else cell
