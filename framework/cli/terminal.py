"""Warnings and a line of progress, on standard error."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Self

from rich import progress
from rich.console import Console

from framework.cli import watchdog

# What is being done, and the share of the whole that is done, if that is known.
Status = tuple[str, float | None]

# Without a terminal, the first line comes after this many seconds, and later ones ever more rarely.
FIRST_LINE, LONGEST_SILENCE = 3.0, 60.0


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


class Ticker:
    """Calls `tick` from a thread, so that a stage need not know that it is long."""

    def __init__(self, tick: Callable[[], None], seconds: float) -> None:
        self._ended = threading.Event()

        def repeat() -> None:
            while not self._ended.wait(seconds):
                tick()

        self._thread = threading.Thread(target=repeat, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()


class Display:
    """Shows `status()`: as a bar in a terminal, and elsewhere as a plain line now and then."""

    def __init__(self, status: Callable[[], Status], seconds: float = 0.1) -> None:
        self._status, self._ticker = status, Ticker(self._tick, seconds)
        self._began, self._due, self._lock = time.monotonic(), FIRST_LINE, threading.Lock()
        self._console = Console(stderr=True, soft_wrap=True)
        self._bar: progress.Progress | None = None

    def __enter__(self) -> Self:
        watchdog.note_display(self._began)
        self._open()
        self._ticker.__enter__()
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        self._ticker.__exit__()
        watchdog.note_display(None)
        self._close()
        if kind is None and not self._console.is_interactive:
            self._print("done", 1.0)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Take the bar away while something is printed to standard output."""
        with self._lock:
            self._close()
            yield
            sys.stdout.flush()
            self._open()

    def _open(self) -> None:
        if self._console.is_interactive:
            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(bar_width=20),
                progress.TaskProgressColumn(),
                progress.TextColumn("{task.fields[elapsed]}", "progress.elapsed"),
                console=self._console,
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
            )
            self._bar.add_task("", total=None, elapsed="", visible=False)
            self._bar.start()

    def _close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _tick(self) -> None:
        watchdog.note_display(self._began)
        with self._lock:
            if self._bar:
                text, share = self._status()
                [task] = self._bar.tasks
                task.total = None if share is None else 1
                shown = {"description": text, "completed": share or 0, "elapsed": self._elapsed()}
                self._bar.update(task.id, visible=True, refresh=True, **shown)  # type: ignore[arg-type]
            elif (elapsed := time.monotonic() - self._began) >= self._due:
                self._due = elapsed + min(max(FIRST_LINE, elapsed / 2), LONGEST_SILENCE)
                self._print(*self._status())

    def _print(self, text: str, share: float | None) -> None:
        done = "" if share is None else f", {share:.0%}"
        print(f"[{self._elapsed()}] {text}{done}", file=sys.stderr, flush=True)

    def _elapsed(self) -> str:
        return str(timedelta(seconds=int(time.monotonic() - self._began)))
