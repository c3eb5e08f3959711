"""Warnings on standard error."""

import logging
import sys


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
