"""An exact solver at work in a process of its own, and what it has found when it stops.

A solver passes on each better solution and bound as it goes, so a kill loses neither.
"""

import logging
import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from framework.arrays import Solution
from framework.errors import Infeasible, InputError
from framework.forked import Forked, Send
from framework.model.conflict import explain
from framework.model.model import Model
from framework.model.rewritten import AsWritten, written_of

# Seconds past its limit in which a solver may hand over what it has, before it is killed.
_GRACE = 0.5


class Progress(Protocol):
    def __call__(self, *, solution: Solution | None = None, bound: float = -math.inf) -> None:
        """Take a solution, which need not be feasible, or a lower bound on sign · cost."""


# From a time limit and somewhere to report progress, to a proven optimum or None.
Solve = Callable[[float, Progress], Solution | None]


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


class Search:
    """Starts `solve` at once, and kills it if it passes the time limit."""

    def __init__(self, model: Model, solve: Solve, time_limit: float) -> None:
        # Before the fork, which could not finish an import that another thread has begun.
        import highspy  # noqa: F401
        import pyscipopt  # noqa: F401
        import scipy.optimize  # noqa: F401

        self._began, self._limit = time.monotonic(), time_limit
        self._process: Forked | None = None
        self._failure = "its process died, perhaps for lack of memory"
        try:
            self._process = Forked(partial(_work, model, solve, time_limit), time_limit + _GRACE)
        except OSError as error:
            self._failure = f"its process could not start: {error.strerror}"

    def wait(self, seconds: float = math.inf) -> bool:
        """Whether the search has ended, after waiting for at most this long."""
        return self._process is None or self._process.wait(seconds)

    def finish(self) -> Findings:
        """Stop the search if it still runs."""
        ended, seconds = self.wait(0), min(time.monotonic() - self._began, self._limit + _GRACE)
        found: dict[str, Any] = {}
        for message in self._process.finish() if self._process else []:
            found |= message
        if ended and found.keys().isdisjoint(("seconds", "refusal")) and seconds < self._limit:
            found["failure"] = self._failure
        if failure := found.pop("failure", None):
            logging.getLogger("framework").warning(
                "The exact solver failed (%s), so the optimum is unknown.", failure
            )
        return Findings(found.pop("seconds", seconds), **found)


class _Improvements:
    """A `Progress` that sends on whatever is better than before, as a field of `Findings`."""

    def __init__(self, model: Model, send: Send) -> None:
        self._model, self._send = model, send
        self._lowest, self._bound = math.inf, -math.inf

    def __call__(self, *, solution: Solution | None = None, bound: float = -math.inf) -> None:
        if self._bound < bound < math.inf:
            self._bound = float(bound)
            self._send({"bound": self._bound})
        if solution is None or not self._model.is_feasible(solution):
            return
        if (energy := self._model.sign * self._model.cost(solution)) < self._lowest:
            self._lowest = energy
            self._send({"best": solution})


def _work(model: Model, solve: Solve, time_limit: float, send: Send) -> None:
    began = time.perf_counter()
    try:
        found = _checked(model, solve(time_limit, _Improvements(model, send)))
    except InputError as error:
        found = {"refusal": str(error)}
        if isinstance(error, Infeasible):
            send(found)  # In case the search for the conflict is killed.
            left = time_limit - (time.perf_counter() - began)
            found = {"refusal": explain(str(error), written_of(model), max(left, 0))}
    except (Exception, SystemExit) as error:
        found = {"failure": f"{type(error).__name__}: {error}"}
    send(found | {"seconds": time.perf_counter() - began})


def _checked(model: Model, solution: Any) -> dict[str, Any]:
    """A plugin's solution is checked, as a wrong optimum would make every score wrong."""
    if solution is None:
        return {}
    if isinstance(solution, AsWritten):
        return {"proven": solution}
    bits = np.asarray(solution, dtype=float)
    if bits.shape != (len(model.variables),):
        return {"failure": f"it gave {bits.size} values for {len(model.variables)} variables"}
    if broken := model.broken(bits > 0.5):
        return {"failure": f"its solution is infeasible: {broken[0]}"}
    return {"proven": bits > 0.5}
