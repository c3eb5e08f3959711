"""Warnings and progress bars, on standard error."""

import logging
import sys
import threading
import time
from pathlib import Path
from typing import Self

from rich import progress
from rich.console import Console

from framework.host.hooks import hookimpl
from framework.jobs.job import Job
from framework.jobs.result import Result
from framework.output.store import RESULTS


class _Notices(logging.Handler):
    """Prints each message once, to whatever standard error is now: a progress bar redirects it."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            prefix = "Warning: " if record.levelno >= logging.WARNING else ""
            print(prefix + message, file=sys.stderr)


def set_up() -> None:
    """Show the framework's notices, and survive a terminal that lacks a character."""
    log = logging.getLogger("framework")
    if not log.handlers:
        log.addHandler(_Notices())
        log.setLevel(logging.INFO)
        log.propagate = False
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")


class _Bar:
    def __init__(self) -> None:
        self._progress = progress.Progress(
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True, soft_wrap=True),
            redirect_stdout=False,
        )
        self._bar = self._progress.add_task("preparing", total=None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        live = self._progress.live
        live.transient = kind is not None
        if live.is_started:
            (live if live.transient else self._progress).stop()


class JobProgress(_Bar):
    """The observer that shows one job's evaluations."""

    @hookimpl
    def on_job_start(self, job: Job) -> None:
        self._each = job.config["evaluations"] * job.config["starts"]
        self._instances, self._shown = job.config["instances"], 0.0
        self._progress.start()

    @hookimpl
    def on_evaluation(self, instance: int, evaluation: int, energy: float) -> None:
        if time.monotonic() > self._shown + 0.1:
            self._show(instance, instance * self._each + evaluation, energy)

    @hookimpl
    def on_result(self, result: Result) -> None:
        self._show(result.instance, (result.instance + 1) * self._each, result.final_energy)

    @hookimpl(tryfirst=True)
    def on_job_end(self) -> None:
        self._progress.update(self._bar, completed=1, total=1)
        self._progress.stop()

    def _show(self, instance: int, done: int, energy: float) -> None:
        self._shown = time.monotonic()
        which = f"instance {instance + 1}/{self._instances}, " if self._instances > 1 else ""
        text, total = f"{which}energy {energy:,.8g}", self._instances * self._each
        self._progress.update(self._bar, description=text, completed=done, total=total)


class SweepProgress(_Bar):
    """Counts the lines in the jobs' results, which works wherever the workers are."""

    def __init__(self, instances: dict[Path, int]) -> None:
        super().__init__()
        self._instances, self._ended = instances, threading.Event()
        self._seen = dict.fromkeys(instances, (0, 0))
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._progress.start()
        self._watcher.start()
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        self._ended.set()
        self._watcher.join()
        super().__exit__(kind)

    def _watch(self) -> None:
        total, ended = sum(self._instances.values()), False
        while not ended:
            ended = self._ended.wait(0.5)
            done = sum(min(self._count(folder), most) for folder, most in self._instances.items())
            text = f"{done}/{total} results"
            self._progress.update(self._bar, description=text, completed=done, total=total)

    def _count(self, folder: Path) -> int:
        position, lines = self._seen[folder]
        if (folder / RESULTS).exists():
            with (folder / RESULTS).open("rb") as file:
                file.seek(position)
                new = file.read()
            self._seen[folder] = position + len(new), lines + new.count(b"\n")
        return self._seen[folder][1]
