"""Keep Ctrl-C and the progress line working while native code has the process to itself.

Python runs no signal handler during a call into Aer or HiGHS, and Aer stops its other threads too.
So a second process watches, through shared memory.
"""

import ctypes
import mmap
import os
import select
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta
from functools import partial
from pathlib import Path

from framework.cli.messages import how_to_resume
from framework.forked import Forked, Send

# Seconds for the job to answer Ctrl-C by itself, and without a sign of life before a line is shown.
_TO_ANSWER, _TO_SHOW = 0.6, 3.0


class _State(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_double) for name in ("began", "shown")),
        *((name, ctypes.c_bool) for name in ("answered", "unsaved", "delegated")),
        *(("doing", ctypes.c_char * 200), ("farewell", ctypes.c_char * 5000)),
    )


_state = _State.from_buffer(mmap.mmap(-1, ctypes.sizeof(_State)))


def note_display(began: float | None) -> None:
    """The display that opened at `began` is alive, or with None it is closed."""
    _state.began, _state.shown = began or 0, time.monotonic() if began else 0
    _state.delegated = signal.getsignal(signal.SIGINT) is not _answer  # To a plugin's handler.


def note_stage(doing: str) -> None:
    _state.doing = doing.encode()[:200]


def note_unsaved(unsaved: bool) -> None:
    """While a finished training is unsaved, Ctrl-C waits for the job however long it takes."""
    _state.unsaved = unsaved


def note_folder(folder: Path) -> None:
    _state.farewell = os.fsencode(how_to_resume(folder))[:5000]


@contextmanager
def watching() -> Iterator[None]:
    """For a process that is ours alone, from its main thread."""
    global _state
    if not hasattr(os, "fork"):
        yield
        return
    _state = _State.from_buffer(mmap.mmap(-1, ctypes.sizeof(_State)))
    signals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    # Python writes each signal's number here at once, long before it gets to the handler.
    signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _answer)
    with ExitStack() as stack:
        with suppress(OSError):  # A job runs as well without one.
            stack.callback(Forked(partial(_watch, os.getpid(), signals)).close)
        yield


def _answer(*_: object) -> None:
    _state.answered = True
    raise KeyboardInterrupt


def _watch(job: int, signals: int, send: Send) -> None:
    due = 0.0
    while True:
        if select.select([signals], [], [], 1)[0] and signal.SIGINT in os.read(signals, 99):
            time.sleep(_TO_ANSWER)
            if not (_state.answered or _state.unsaved or _state.delegated):
                _say("\r\x1b[K\x1b[?25h" * sys.stderr.isatty() + f"{_text(_state.farewell)}\n")
                os.kill(job, signal.SIGTERM)
        now = time.monotonic()
        if _state.shown and now > max(due, _state.shown + _TO_SHOW) and not _is_suspended(job):
            elapsed, live = now - _state.began, sys.stderr.isatty()
            line = f"[{timedelta(seconds=int(elapsed))}] {_text(_state.doing) or 'working'}"
            _say(f"\r\x1b[K{line}" if live else f"{line}\n")
            due = 0 if live else now + min(max(_TO_SHOW, elapsed / 2), 60)


def _is_suspended(job: int) -> bool:
    import psutil

    return psutil.Process(job).status() == psutil.STATUS_STOPPED


def _text(saved: bytes) -> str:
    return saved.decode(errors="replace")


def _say(text: str) -> None:
    with suppress(OSError):
        os.write(2, text.encode())
