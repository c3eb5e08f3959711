"""Where MLflow's store is, and the observer that logs a finished job to it."""

import logging
import os
import re
import shlex
import shutil
import socket
import sys
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import getproxies

from framework.errors import InputError
from framework.host.hooks import hookimpl
from framework.jobs.job import Job
from framework.jobs.result import Result
from framework.jobs.settings import Tracking
from framework.output.store import SavedJob, load_job

_log = logging.getLogger("framework")

# MLflow reads these on import. By default it reports usage, and retries a dead server for minutes.
_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "WARNING",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
}


def tracking_uri(given: str | None) -> str:
    """The store to use."""
    default = f"sqlite:///{Path('outputs', 'mlflow.db').resolve().as_posix()}"
    return given or os.environ.get("MLFLOW_TRACKING_URI") or default


def without_password(text: str) -> str:
    """`text` with the user and password taken out of any URI in it."""
    return re.sub(r"(?<=://)[^/\s]*@", "", text)


def how_to_view(uri: str) -> str:
    """The address of MLflow's UI, or the command that starts it."""
    if uri.startswith("http"):
        return without_password(uri)
    shown = without_password(uri).replace(f"///{Path.cwd().as_posix()}/", "///")
    command = [_mlflow_program(), "ui", "--backend-store-uri", shown]
    return f"MLFLOW_DISABLE_TELEMETRY=true {shlex.join(command)}"


def _mlflow_program() -> str:
    """Its path is needed where the environment is not activated, as after `make run`."""
    ours = Path(sys.executable).with_name("mlflow")
    if not ours.exists() or shutil.which("mlflow") == str(ours):
        return "mlflow"
    return str(ours.relative_to(Path.cwd()) if ours.is_relative_to(Path.cwd()) else ours)


def check_reachable(uri: str) -> None:
    """Raise InputError within seconds if `uri` names a server that does not answer."""
    try:
        address = urlsplit(uri)
        if address.scheme not in ("http", "https") or address.scheme in getproxies():
            return
        port = address.port or (443 if address.scheme == "https" else 80)
        with socket.create_connection((address.hostname, port), timeout=5) as connection:
            if address.scheme == "http":
                request = f"GET {address.path.rstrip('/')}/health HTTP/1.0\r\n"
                connection.sendall(f"{request}Host: {address.hostname}:{port}\r\n\r\n".encode())
                connection.recv(1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"MLflow cannot be reached at {without_password(uri)} ({error})."
        ) from error


def upload(job: SavedJob, uri: str) -> bool:
    """Log a saved job, and return False if the store has it already. Failure is an InputError."""
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    from framework.output.mlflow_runs import log_job

    try:
        return log_job(job, uri)
    except Exception as error:  # MLflow passes on the errors of SQLAlchemy, requests and the OS.
        cause = (str(error).strip() or type(error).__name__).splitlines()[0][:300]
        raise InputError(without_password(f"MLflow failed at {uri} ({cause}).")) from error


class Tracker:
    """Results are on disk before MLflow sees them, so its failure loses nothing."""

    def __init__(self, settings: Tracking) -> None:
        # None once MLflow has failed.
        self.uri = tracking_uri(settings.uri) if settings.enabled else None

    @hookimpl
    def on_job_start(self, job: Job) -> None:
        if self.uri:
            try:
                check_reachable(self.uri)
            except InputError as error:
                self._give_up(job, error)

    @hookimpl
    def on_job_end(self, job: Job, results: list[Result]) -> None:
        if self.uri and job.folder:
            try:
                upload(load_job(job.folder), self.uri)
            except InputError as error:
                self._give_up(job, error)

    def _give_up(self, job: Job, error: InputError) -> None:
        assert job.folder and self.uri  # noqa: PT018
        folder = shlex.quote(str(job.folder.parent if job.sweep else job.folder))
        later = (
            f"python -m framework upload {folder} --uri {shlex.quote(without_password(self.uri))}"
        )
        _log.warning("%s Results are kept on disk. Upload them later with:\n  %s", error, later)
        self.uri = None
