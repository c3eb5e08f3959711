"""A clock that stands still during one-off work: importing, and loading or compiling kernels."""

import builtins
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Pauses(threading.local):
    depth, began, total = 0, 0.0, 0.0


_pauses = _Pauses()
# Set while a kernel compiles, for the progress display.
compiling = threading.Event()


def now() -> float:
    """Seconds since some moment, without this thread's pauses."""
    return time.perf_counter() - _pauses.total


def pause() -> None:
    if not _pauses.depth:
        _pauses.began = time.perf_counter()
    _pauses.depth += 1


def resume() -> None:
    _pauses.depth = max(_pauses.depth - 1, 0)
    if not _pauses.depth and _pauses.began:
        _pauses.total += time.perf_counter() - _pauses.began
        _pauses.began = 0.0


@contextmanager
def pausing_for_imports() -> Iterator[None]:
    """Any component may delay a slow library until its first use, so `import` itself is timed."""
    plain = builtins.__import__

    def timed(*arguments: Any, **keywords: Any) -> Any:
        pause()
        try:
            return plain(*arguments, **keywords)
        finally:
            resume()

    builtins.__import__ = timed
    try:
        yield
    finally:
        builtins.__import__ = plain
