"""What a person reads when a run or a sweep ends."""

import re
import shlex
import textwrap
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from framework.components.instance import as_solution, list_values
from framework.jobs.job import Job
from framework.jobs.result import Result, warn_of_mixed_versions
from framework.output.addresses import how_to_upload, how_to_view, tracking_uri
from framework.output.statistics import means
from framework.output.store import RESULTS, SUPERSEDED, read_results

Line = tuple[str, str]
_MOST_LINES = 12


def print_answer(job: Job, result: Result, *, with_cost: bool = False) -> None:
    """The first instance's solution, and if its score is still to come, its cost."""
    _print_heading(result)
    lines = list(_solution(job, result))
    if with_cost and result.best_cost is not None:
        lines.append((_noun(result), f"{result.best_cost:,.12g}"))
    _print("Instance 0" if job.config["instances"] > 1 else "", lines)


def print_scores(result: Result, *, cost_shown: bool = False) -> None:
    """The lines that follow those of `print_answer`."""
    _print(None, list(_scores(result, cost_shown)))


def print_means(job: Job, results: list[Result]) -> None:
    _print_heading(first := results[0])
    _print(f"Means over {len(results)} instances", _averages(results))
    _print("Instance 0", [*_solution(job, first), *_scores(first, cost_shown=False)])


def print_closing(
    job: Job, results: list[Result], tracked_at: str | None, advice: str | None
) -> None:
    """Where to look next, with `advice` if a better solution is known."""
    closing, first = list(_places(job, tracked_at)), results[0]
    if advice and len(results) == 1 and ((first.gap or 0) > 0 or _solver_is_ahead(first)):
        closing.insert(0, ("Hint", advice))
    _print("", closing)


def _print_heading(result: Result) -> None:
    print(f"\n{result.problem}, {result.ansatz} ansatz, {result.optimizer} on {result.simulator}")


def print_sweep(
    folder: Path, jobs: dict[str, Path], config: DictConfig, *, untracked: bool
) -> None:
    """A line for each job that finished, and where to look next."""
    if not jobs:
        return
    saved = {label: read_results(job_folder / RESULTS) for label, job_folder in jobs.items()}
    warn_of_mixed_versions(result for results in saved.values() for result in results)
    width = max(map(len, [*jobs, "job"]))
    print("\nMeans: the final circuit's probabilities, and the gap of a run's best shot\n")
    print(f"  {'job':{width}}  feasible   optimal       gap")
    for label, results in saved.items():
        found = means(results)
        cells = (found.get(name) for name in ("feasible_probability", "optimal_probability", "gap"))
        print(
            f"  {label or 'all':{width}}" + "".join(f"{_percent(cell, '–'):>10}" for cell in cells)
        )
    quoted = shlex.quote(str(folder))
    lines = [("Files", str(folder)), ("Report", f"python -m framework report {quoted}")]
    if untracked:
        later = how_to_upload(folder, tracking_uri(config.tracking.uri))
        lines.append(("MLflow", f"not all logged; run: {later}"))
    elif config.tracking.enabled:
        lines += _mlflow(tracking_uri(config.tracking.uri))
    _print("", lines)


def _print(title: str | None, lines: list[Line]) -> None:
    if title is not None:
        print(f"\n{title}" if title else "")
    for label, text in lines:
        # A name from a user's file must not steer the terminal.
        text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
        print(f"  {label:<15}{text}")


def _solution(job: Job, result: Result) -> Iterator[Line]:
    if result.best_solution is None:
        yield "Best solution", "none: no shot was feasible"
        if miss := result.nearest_miss:
            yield "Nearest miss", _shortened(list_values(miss["values"]), 400)
            for at, row in enumerate(miss["broken"][:_MOST_LINES]):
                yield "" if at else "It breaks", _shortened(row, 200)
            if (more := len(miss["broken"]) - _MOST_LINES) > 0:
                yield "", f"… and {more:,} more, in results.jsonl"
        return
    instance = job.instance(0)
    lines = instance.describe(as_solution(instance, result.best_solution))
    width = 400 if len(lines) == 1 else 80
    shown = [
        line if len(line) <= width else _shortened(line, width) for line in lines[:_MOST_LINES]
    ]
    if shown != lines:
        shown.append("… in full in solution.csv")
    for at, line in enumerate(shown):
        yield "" if at else "Best solution", line


def _shortened(line: str, width: int) -> str:
    return textwrap.shorten(line[: 2 * width], width, placeholder=" …")


def _scores(result: Result, cost_shown: bool) -> Iterator[Line]:
    if result.best_cost is not None and not cost_shown:
        yield _noun(result), _cost(result.best_cost, result.gap, result)
    elif result.best_cost is not None and result.optimum is not None:
        yield "Score", _cost(result.best_cost, result.gap, result)
    if result.optimum is None:
        yield from _unproven(result)
    yield _probabilities(vars(result))
    if result.clean_probability is not None:
        yield "", f"{_percent(result.clean_probability)} run back cleanly, and show no error"
    if result.kept_share is not None:
        yield "Post-selection", f"keeps {_percent(result.kept_share)} of the shots"
    if untrained := result.untrained:
        found = untrained["best_cost"]
        text = "no feasible shot" if found is None else _cost(found, untrained["gap"], result)
        if (share := untrained["optimal_probability"]) is not None:
            text += f", optimal {_percent(share)}"
        yield "Untrained", text
    sizes = f"{_counted(result.qubits, 'qubit')}, {_counted(result.parameters, 'parameter')}"
    if result.cnots is not None:
        sizes += f", {_counted(result.cnots, 'CNOT')} at depth {result.two_qubit_depth:,}"
    yield "Circuit", sizes
    if result.routed_cnots is not None:
        yield "", f"routed: {result.routed_cnots:,} at depth {result.routed_two_qubit_depth:,}"
    if result.construction:
        yield "Built by", result.construction
    if result.dead_ends:
        yield "", "dead ends are possible: such shots count as infeasible"
    if count := result.feasible_solutions:
        yield "Feasible set", _counted(count, "solution")
    timing = f"{result.seconds:.3g} s for {_counted(result.evaluations, 'evaluation')}"
    if result.reference_seconds is not None:
        verb = "gave up after" if result.optimum is None else "took"
        timing += f"; the exact solver {verb} {result.reference_seconds:.3g} s"
    yield "Time", timing


def _unproven(result: Result) -> Iterator[Line]:
    found = []
    if result.reference_cost is not None:
        better = ", which is better" if _solver_is_ahead(result) else ""
        found.append(f"the exact solver's best is {result.reference_cost:,.12g}{better}")
    if result.reference_bound is not None:
        side, way = (
            ("below", ROUND_FLOOR) if result.sense == "minimize" else ("above", ROUND_CEILING)
        )
        bound = float(Context(8, way).create_decimal(repr(result.reference_bound)))
        found.append(f"no solution is {side} {bound:,.12g}")
    yield "Optimum", "; ".join(["not proven", *found]) if found else "unknown"
    if _solver_is_ahead(result):
        yield "Its solution", _shortened(list_values(result.reference_values or {}), 200)
    yield "", "for a gap, raise reference.time_limit or set reference.optimum"


def _solver_is_ahead(result: Result) -> bool:
    ours, theirs = result.best_cost, result.reference_cost
    if ours is None or theirs is None:
        return theirs is not None
    return (ours - theirs if result.sense == "minimize" else theirs - ours) > 1e-12 * abs(ours)


def _noun(result: Result) -> str:
    return "Cost" if result.sense == "minimize" else "Value"


def _probabilities(found: dict[str, Any]) -> Line:
    shares = f"feasible {_percent(found['feasible_probability'])}"
    if (optimal := found.get("optimal_probability")) is not None:
        shares += f", optimal {_percent(optimal)}"
    elif (best := found.get("best_probability")) is not None:
        shares += f", at the best cost {_percent(best)}"
    return "Final circuit", f"{shares} of its shots"


def _cost(cost: float, gap: float | None, result: Result) -> str:
    if result.optimum is None:
        return f"{cost:,.12g}"
    if gap is not None and gap < 0:
        return f"{cost:,.12g}, which beats the given optimum {result.optimum:,.12g}: check that"
    return f"{cost:,.12g} (optimum {result.optimum:,.12g}, gap {_percent(gap, 'undefined')})"


def _averages(results: list[Result]) -> list[Line]:
    found = means(results)
    lines = [_probabilities(found)]
    if scored := [result.gap == 0 for result in results if result.optimum is not None]:
        hits = f"optimal on {sum(scored)} of {len(scored)}"
        hits += " with a known optimum" * (len(scored) < len(results))
        lines.append(("Best shot", f"gap {_percent(found.get('gap'))}, {hits}"))
    if needed := max(result.penalty_needed or 0 for result in results):
        lines.append(("Penalty", f"every ground state is optimal above λ = {needed:g}"))
    return lines


def _places(job: Job, tracked_at: str | None) -> Iterator[Line]:
    assert job.folder
    yield "Files", str(job.folder)
    if (job.folder / SUPERSEDED).exists():
        yield "", f"results of other settings or data are kept in {SUPERSEDED}"
    if tracked_at:
        yield from _mlflow(tracked_at)


def _mlflow(uri: str) -> list[Line]:
    return [("MLflow", how_to_view(uri)), ("", 'there, choose "Model training" at the top left')]


def _percent(share: float | None, otherwise: str = "unknown") -> str:
    return otherwise if share is None else f"{share:.2%}"


def _counted(count: int | str, noun: str) -> str:
    return f"{count if isinstance(count, str) else format(count, ',')} {noun}{'s' * (count != 1)}"
