"""Work in a copy of this process, which can be killed whatever it is doing.

A fork needs no pickling and no main guard, and any worker may make one. `multiprocessing` refuses
to in a daemon, and leaves its children running when their parent is killed.
"""

import contextvars
import io
import math
import mmap
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

Send = Callable[[Any], None]
Work = Callable[[Send], None]

_is_copy = False
_parents_streams: list[Any] = []


def is_copy() -> bool:
    """Whether this is such a process, in which nothing needs another one."""
    return _is_copy


def has_spare_core() -> bool:
    """Whether a second process could work without slowing this one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return hasattr(os, "fork") and (cores or 1) > 1


class Forked:
    """Runs `work(send)`. It ends, with all that it started, after `seconds` or with this process.

    Where there is no fork, the work is done here and now.
    """

    def __init__(self, work: Work, seconds: float = math.inf) -> None:
        # Unlike a pipe, a file never makes the sender wait for a reader that is busy.
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._deadline = memoryview(mmap.mmap(-1, 8)).cast("d")  # Shared with the children.
        self._deadline[0], parent = time.monotonic() + seconds, os.getpid()
        self._children: list[int] = []
        self._line, theirs = Pipe()
        self._busy = hasattr(os, "fork")
        try:
            with theirs:
                if not self._busy:
                    work(self._send)
                    return
                self._fork(lambda: _on_new_thread(self._serve, work, theirs))
            self._fork(lambda: self._guard(parent))
        except BaseException:
            self.close()
            raise

    def wait(self, seconds: float = math.inf) -> bool:
        """Whether the work has ended, after waiting for at most this long."""
        if self._busy and self._line.poll(None if seconds == math.inf else seconds):
            self._busy = False
            self._hear()
        return not self._busy

    def take(self) -> list[Any]:
        """End the work if it still runs, and return what it sent."""
        if not self.wait(0):
            self._kill()
        self._file.seek(0)
        sent, messages = io.BytesIO(self._file.read()), []
        self._file.seek(0)
        self._file.truncate()
        with suppress(EOFError, pickle.UnpicklingError):  # The last may be cut off.
            while True:
                messages.append(pickle.load(sent))
        return messages

    def again(self, work: Work, seconds: float = math.inf) -> bool:
        """Start more work in the same process, which spares a fork. False if that cannot be."""
        if self._busy or not self._children:
            return False
        self._deadline[0] = time.monotonic() + seconds
        try:
            self._line.send(work)
        except Exception:  # Whatever pickling a stranger's object raises.
            return False
        self._busy = self._hear()
        return self._busy

    def close(self) -> None:
        self._kill()
        self._line.close()
        self._file.close()

    def _hear(self) -> bool:
        try:
            return self._line.recv()
        except (EOFError, OSError):
            self._kill()
            return False

    def _send(self, message: Any) -> None:
        self._file.write(pickle.dumps(message))

    def _serve(self, work: Work, line: Any) -> None:
        """Tells the parent when work ends, and when more has arrived whole."""
        with suppress(Exception):
            while True:
                work(self._send)
                self._deadline[0] = math.inf
                line.send(True)
                work = line.recv()
                line.send(True)

    def _guard(self, parent: int) -> None:
        """A process of its own, as the work may hold the GIL and the parent be busy or dead."""
        while os.getppid() == parent and time.monotonic() < self._deadline[0]:
            time.sleep(0.05)
        os.killpg(0, signal.SIGKILL)

    def _fork(self, work: Callable[[], None]) -> None:
        """The children share a process group of their own, which Ctrl-C does not reach."""
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                child = os.fork()
            group = self._children[0] if self._children else child
            if child == 0:
                try:
                    os.setpgid(0, group)
                    _detach()
                    work()
                finally:
                    os._exit(0)
            self._children.append(child)
            with suppress(OSError):  # Whichever of the two comes first sets it.
                os.setpgid(child, group)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _kill(self) -> None:
        self._busy = False
        if self._children:
            with suppress(OSError):
                os.killpg(self._children[0], signal.SIGKILL)
        while self._children:
            with suppress(ChildProcessError):
                os.waitpid(self._children.pop(), 0)


def _detach() -> None:
    """Drop the parent's signal handlers, and its streams, whose locks another thread may hold."""
    global _is_copy
    _is_copy = True
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_IGN)
    _parents_streams.extend([sys.stdout, sys.stderr])  # Freeing them would flush them again.
    with suppress(OSError):
        sys.stdout, sys.stderr = (os.fdopen(n, "w", 1, closefd=False) for n in (1, 2))


def _on_new_thread(function: Callable[..., None], *arguments: Any) -> None:
    """HiGHS and OpenMP tie a pool to the thread that used them, and a fork copies no pool."""
    thread = threading.Thread(target=contextvars.copy_context().run, args=(function, *arguments))
    thread.start()
    thread.join()
