"""The best solution of a single run."""

import csv

from framework.jobs.result import Result
from framework.output.store import SavedJob
from framework.report.tables import Column, Table


def solution_table(job: SavedJob) -> Table:
    """The best repeat of a file. Random instances cannot be ranked, so the first is shown."""
    result = job.results[0]
    if job.config.get("problem.file") is not None:
        result = min(job.results, key=_rank)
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
    header, *rows = _own_words(job, result) or [
        ["variable", "value"],
        *([name, str(value)] for name, value in (result.best_values or {"(all)": 0}).items()),
    ]
    columns = [Column(name, name, text=True) for name in header]
    return Table("solution", "Best solution", caption, columns, rows)


def _rank(result: Result) -> float:
    if result.best_cost is None:
        return float("inf")
    return result.best_cost if result.sense == "minimize" else -result.best_cost


def _own_words(job: SavedJob, result: Result) -> list[list[str]]:
    """The job's solution.csv, which tells the first instance's solution once the job has ended."""
    path = job.folder / "solution.csv"
    ended = len(job.results) >= job.config.get("instances", 1)
    if not (ended and path.is_file() and result.best_solution == job.results[0].best_solution):
        return []
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        rows = [[_unguard(cell) for cell in row] for row in csv.reader(file)]
    # Someone may have edited the file since.
    return rows if len(rows) > 1 and len(set(map(len, rows))) == 1 else []


def _unguard(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running the text."""
    guarded = cell.startswith("'") and cell[1:].lstrip().startswith(("=", "+", "-", "@"))
    return cell[1:] if guarded else cell
