"""Hand a sweep's jobs to Hydra's launcher, and run again only those whose worker died."""

import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from framework.cli.manifest import read_status, write_status
from framework.errors import InputError


class Task(NamedTuple):
    entry: dict[str, Any]
    folder: Path
    overrides: list[str]
    instances: int


def launch(launcher: Any, tasks: Sequence[Task]) -> None:
    """Afterwards every task's status is "done" or "failed"."""
    if any("submitit" in cls.__module__ for cls in type(launcher).__mro__):
        _launch_apart(launcher, tasks)
    elif "joblib" in type(launcher).__module__:
        with _time_to_save():
            _launch_pooled(launcher, tasks)
    else:
        _launch_pooled(launcher, tasks)


@contextmanager
def _time_to_save() -> Iterator[None]:
    """On Ctrl-C joblib kills its workers, which have had it too and may be saving an answer."""
    earlier = signal.getsignal(signal.SIGINT)

    def later(number: int, frame: Any) -> None:
        try:
            earlier(number, frame)  # type: ignore[misc, operator]
        finally:
            time.sleep(0.5)

    if callable(earlier):
        signal.signal(signal.SIGINT, later)
    try:
        yield
    finally:
        if callable(earlier):
            signal.signal(signal.SIGINT, earlier)


def _launch_pooled(launcher: Any, tasks: Sequence[Task]) -> None:
    """A worker that dies takes the others down, so the jobs that were running then run alone."""
    while tasks:
        cause = _attempt(launcher, tasks)
        running, waiting = _in_state(tasks, "running"), _in_state(tasks, "waiting")
        _check_started(tasks, cause)
        if running and len(tasks) == 1:
            write_status(tasks[0].folder, "failed", error=f"Its worker died. {cause}")
            return
        for suspect in running:
            _launch_pooled(launcher, [suspect])
        tasks = waiting


def _launch_apart(launcher: Any, tasks: Sequence[Task]) -> None:
    """submitit's launcher raises at the first dead job, and leaves the others running or queued."""
    for again in (False, True):
        with _submitted() as jobs:
            cause = _attempt(launcher, tasks)
        for job in jobs:
            job.wait()
        if not again:
            _check_started(tasks, cause)
        if not (tasks := _in_state(tasks, "running", "waiting")):
            return
    for task in tasks:
        logs = "Its log is in .submitit in the sweep's folder."
        write_status(task.folder, "failed", error=f"Its worker died twice. {logs}")


@contextmanager
def _submitted() -> Iterator[list[Any]]:
    """The jobs that are submitted meanwhile, which the launcher keeps to itself."""
    from submitit import Executor

    jobs: list[Any] = []
    plain = Executor.map_array

    def noting(*arguments: Any) -> list[Any]:
        jobs.extend(new := plain(*arguments))
        return new

    Executor.map_array = noting  # type: ignore[method-assign, assignment]
    try:
        yield jobs
    finally:
        Executor.map_array = plain  # type: ignore[method-assign]


def _attempt(launcher: Any, tasks: Sequence[Task]) -> str:
    """Launch once, and return the cause to give for any job that did not end."""
    try:
        launcher.launch([task.overrides for task in tasks], initial_job_idx=0)
    except Exception as error:
        return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"
    return "The job left no status."


def _check_started(tasks: Sequence[Task], cause: str) -> None:
    if len(_in_state(tasks, "waiting")) == len(tasks):
        raise InputError(f"The launcher started no job. {cause}")


def _in_state(tasks: Sequence[Task], *states: str) -> list[Task]:
    return [task for task in tasks if read_status(task.folder)["state"] in states]
