"""The run loop."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from framework.components.instance import Instance, as_solution
from framework.errors import InputError
from framework.host.observers import checked
from framework.host.registry import installed, plugin_manager
from framework.host.setup import Setup, set_up
from framework.jobs.ids import content_id, model_digest
from framework.jobs.result import Result, warn_of_mixed_versions
from framework.jobs.settings import Settings
from framework.jobs.watcher import Watcher
from framework.output.files import Files
from framework.output.store import ResultStore
from framework.output.tracking import Tracker

_log = logging.getLogger("framework")


def run(
    problem: Any = "facility",
    *,
    ansatz: Any = "feasible",
    simulator: Any = "auto",
    optimizer: Any = "cobyla",
    folder: str | PathLike[str] | None = None,
    observers: Iterable[object] = (),
    **settings: Any,
) -> list[Result]:
    """Run one job, as the command line does, and return a result for each instance.

    Args:
        problem: A name, a mapping with "name" and options, a component, an `Instance` or a `Model`.
        ansatz: A name, a mapping with "name" and options, or a component.
        simulator: Likewise.
        optimizer: Likewise.
        folder: Where to write the files, resuming what is there. Without one, nothing is written
            and nothing is logged to MLflow.
        observers: Objects with `hookimpl` methods, in addition to those of installed plugins.
        settings: The other configuration keys, such as `seed=1` or `reference={"optimum": 7}`.

    >>> [result] = run({"name": "assignment", "workers": 4, "jobs": 3}, optimizer="natural")
    >>> result.feasible_probability, result.best_cost == result.optimum
    (1.0, True)
    """
    if unknown := [key for key in settings if key not in vars(Settings())]:
        raise InputError(
            f"There is no option {unknown[0]}. The settings: {', '.join(vars(Settings()))}. "
            'A component takes its options as in run({"name": "tsp", "cities": 5}), and '
            'experiment=solve is ansatz="auto", optimizer="natural", evaluations=3000.'
        )
    chosen = {"problem": problem, "ansatz": ansatz, "simulator": simulator, "optimizer": optimizer}
    setup = set_up(chosen | settings, None if folder is None else Path(folder))
    if folder is None and setup.settings.export:
        raise InputError("export=True needs somewhere to write. Give folder= as well.")
    return run_job(setup, observers).results


class Finished(NamedTuple):
    """A job's results, and the MLflow store that took them, if one did."""

    results: list[Result]
    tracked_at: str | None


def run_job(
    setup: Setup,
    observers: Iterable[object] = (),
    watcher: Watcher | None = None,
    tracker: Tracker | None = None,
) -> Finished:
    """Do whatever the job's folder does not hold yet, saving each result as soon as it exists."""
    job, watcher = setup.job, watcher or Watcher()
    tracker = tracker or Tracker(setup.settings.tracking)
    writers = [Files(setup), tracker] if job.folder else []
    plugins = (plugin for _, plugin in installed().plugins)
    hooks = plugin_manager([*writers, *checked(observers), *plugins]).hook
    with _open_store(setup) as store:
        hooks.on_job_start(job=job)
        results = _solve_all(setup, store, hooks, watcher)
        if store:
            store.keep_first(len(results))
        for caveat in dict.fromkeys(caveat for result in results for caveat in result.caveats):
            _log.warning("%s", caveat)
        if not job.sweep:  # The sweeper warns once for all its jobs.
            warn_of_mixed_versions(results)
        watcher.stage("plotting and logging")
        hooks.on_job_end(job=job, results=results)
    return Finished(results, tracker.uri)


def _solve_all(
    setup: Setup, store: ResultStore | None, hooks: Any, watcher: Watcher
) -> list[Result]:
    from framework.training.solver import Solver

    job, results = setup.job, []

    def report(index: int, evaluation: int, energy: float) -> None:
        hooks.on_evaluation(job=job, instance=index, evaluation=evaluation, energy=energy)

    def save(result: Result) -> None:
        if store:
            store.save(result)
        results.append(result)

    def announce(result: Result) -> None:
        hooks.on_result(job=job, result=result)

    with Solver(setup, watcher, save, announce) as solver:
        for index in range(setup.settings.instances):
            watcher.stage("reading the problem", index)
            instance = job.instance(index)
            if index == 0 and (lines := instance.describe_input()):
                _log.info("%s", "\n  ".join(lines))
            digest = model_digest(instance.model)
            result_id = content_id(setup.identity, index, digest)
            if store and store.holds(result_id):
                solver.score()  # The folder's lines stay in order.
                results.append(store.reuse(index, result_id))
                _check_saved(instance, results[-1])
            else:
                solver.solve(index, instance, digest, result_id, partial(report, index))
        solver.score()
    return results


def _check_saved(instance: Instance, result: Result) -> None:
    """0.1.0 let a huge coefficient hide the rest of its row, and its ids still hold."""
    if result.version is None and result.best_solution is not None:
        for broken in instance.model.broken(as_solution(instance, result.best_solution))[:1]:
            _log.warning(
                "The saved answer to instance %d is infeasible: %s. Run into a new folder.",
                *(result.instance, broken),
            )


@contextmanager
def _open_store(setup: Setup) -> Iterator[ResultStore | None]:
    job = setup.job
    if job.folder is None:
        yield None
        return
    job.folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(job.folder / ".lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        _log.warning("Another process is working in %s. Waiting for it to end.", job.folder)
        lock.acquire()
    try:
        yield ResultStore(setup, job.folder)
    finally:
        lock.release()
