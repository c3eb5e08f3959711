"""An exact solver at work in a process of its own, and what it has found when it stops.

Our solvers tell of each better solution and bound as they go, so a kill loses neither. They do so
by records of the logger "framework.exact", which the built-ins can reach too.
"""

import importlib
import logging
import math
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from framework import clock
from framework.arrays import Solution
from framework.errors import InputError
from framework.forked import Forked, Send
from framework.model.model import Model

# A solver that keeps to its limit gets this long to hand over what it has.
_GRACE = 0.5

_log = logging.getLogger("framework.exact")
# What searches have imported. Importing it here spares every later process the wait.
_imported: list[str] = []


class Findings(NamedTuple):
    """What a search gave.

    Attributes:
        proven: The solution that the solver returned as optimal.
        best: Its best feasible solution so far.
        bound: No solution has a lower sign · cost.
        refusal: The message of an InputError, as for an infeasible model.
    """

    seconds: float
    proven: Solution | None = None
    best: Solution | None = None
    bound: float | None = None
    refusal: str | None = None


def tell(model: Model, *, solution: Solution | None = None, bound: float = -math.inf) -> None:
    """Pass on a solution, which need not be feasible, or a lower bound on sign · cost."""
    _log.debug("Bound %g", bound, extra={"model": model, "solution": solution, "bound": bound})


class Searcher:
    """Runs one search at a time. Quick ones share a process, as a fork would take longer."""

    def __init__(self) -> None:
        self._process: Forked | None = None
        self._began = self._limit = 0.0

    def start(
        self, model: Model, solve: Callable[[float], Solution | None], time_limit: float
    ) -> None:
        """Start `solve(time_limit)`, which is killed if it passes the limit."""
        work, allowed = partial(_work, model, solve, time_limit), time_limit + _GRACE
        if not (self._process and self._process.again(work, allowed)):
            self.close()
            while _imported:
                with suppress(Exception):
                    importlib.import_module(_imported.pop())
            with suppress(OSError):  # finish() then reports that it died.
                self._process = Forked(work, allowed)
        self._began, self._limit = time.monotonic(), time_limit

    def wait(self, seconds: float = math.inf) -> bool:
        """Whether the search has ended, after waiting for at most this long."""
        return self._process is None or self._process.wait(seconds)

    def finish(self) -> Findings:
        """Stop the search if it still runs."""
        ended, seconds = self.wait(0), min(time.monotonic() - self._began, self._limit + _GRACE)
        found: dict[str, Any] = {}
        for message in self._process.take() if self._process else []:
            found |= message
        if ended and "seconds" not in found and seconds < self._limit:
            found["failure"] = "its process died, perhaps for lack of memory"
        if failure := found.pop("failure", None):
            logging.getLogger("framework").warning(
                "The exact solver failed (%s), so the optimum is unknown.", failure
            )
        _imported.extend(found.pop("imported", []))
        findings = Findings(found.pop("seconds", seconds), **found)
        if findings.seconds > min(1, self._limit):
            self.close()
        return findings

    def close(self) -> None:
        if self._process:
            self._process.close()
            self._process = None


class _Listener(logging.Handler):
    def __init__(self, model: Model, send: Send) -> None:
        super().__init__()
        self._model, self._send = model, send
        self._lowest, self._bound = math.inf, -math.inf

    def emit(self, record: logging.LogRecord) -> None:
        told, model = vars(record), self._model
        if told.get("model", model) is not model:  # A solver may work on models of its own.
            return
        if self._bound < told.get("bound", -math.inf) < math.inf:
            self._bound = float(told["bound"])
            self._send({"bound": self._bound})
        solution = told.get("solution")
        if solution is None or not model.is_feasible(solution):
            return
        if (energy := model.sign * model.cost(solution)) < self._lowest:
            self._lowest = energy
            self._send({"best": solution})


def _work(
    model: Model, solve: Callable[[float], Solution | None], time_limit: float, send: Send
) -> None:
    _log.handlers, _log.propagate, _log.disabled = [_Listener(model, send)], False, False
    _log.setLevel(logging.DEBUG)
    known, began = set(sys.modules), clock.now()
    try:
        with clock.pausing_for_imports():
            found = _checked(model, solve(time_limit))
    except InputError as error:
        found = {"refusal": str(error)}
    except (Exception, SystemExit) as error:
        found = {"failure": f"{type(error).__name__}: {error}"}
    imported = [name for name in list(sys.modules) if name not in known and "._" not in name]
    send(found | {"seconds": clock.now() - began, "imported": imported[::-1]})


def _checked(model: Model, solution: Any) -> dict[str, Any]:
    """A plugin's solution is checked, as a wrong optimum would make every score wrong."""
    if solution is None:
        return {}
    bits = np.asarray(solution, dtype=float)
    if bits.shape != (len(model.variables),):
        return {"failure": f"it gave {bits.size} values for {len(model.variables)} variables"}
    if broken := model.broken(bits > 0.5):
        return {"failure": f"its solution is infeasible: {broken[0]}"}
    return {"proven": bits > 0.5}
