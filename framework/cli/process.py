"""Settings of a process that is ours alone: the command line's, or a worker's."""

import atexit
import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from framework.forked import Forked
from framework.output.tracking import load_ahead

_helpers: list[Forked] = []


@contextmanager
def loading_mlflow_ahead(arguments: list[str]) -> Iterator[None]:
    """Begin before Hydra does, if the arguments look like those of one job that is tracked."""
    unlikely = r"-(?!cd|-config-dir)|tracking\.enabled=[fF]|tracking\.uri=http|experiment=paper"
    if not any(re.match(unlikely, argument) for argument in arguments):
        _helpers.extend(filter(None, [load_ahead()]))
    try:
        yield
    finally:
        while _helpers:
            _helpers.pop().close()


def mlflow_helper() -> Forked | None:
    return _helpers[-1] if _helpers else None


def collect_rarely() -> None:
    """Importing MLflow and Numba makes many lasting objects, which need no scanning."""
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)


def limit_threads() -> None:
    """joblib shares the cores out among its workers. submitit leaves that to us."""
    if "SUBMITIT_EXECUTOR" in os.environ:
        os.environ.setdefault("OMP_NUM_THREADS", os.environ.get("SLURM_CPUS_PER_TASK", "1"))
    if threads := os.environ.get("OMP_NUM_THREADS", "").split(",")[0]:
        for name in ("OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
            os.environ.setdefault(name, threads)
