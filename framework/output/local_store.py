"""An SQLite store on this machine, with its artifacts in a folder beside it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from filelock import FileLock
from mlflow import MlflowClient

from framework.output.addresses import sqlite_uri

_ARTIFACTS = "mlartifacts"


@contextmanager
def opened(database: Path) -> Iterator[str]:
    """Make the store if need be, keep other processes out, and give the artifacts' address."""
    database.parent.mkdir(parents=True, exist_ok=True)
    # Processes that create the tables at the same time fail with "table already exists".
    with FileLock(f"{database}.lock"):
        if not database.exists():
            # A kill during creation would leave a schema that MLflow can neither open nor finish.
            draft = database.with_name(f".{database.name}.new")
            draft.unlink(missing_ok=True)
            MlflowClient(sqlite_uri(draft)).search_experiments(max_results=1)
            draft.replace(database)
        _follow_move(database)
        yield (database.parent / _ARTIFACTS).as_uri()


def _follow_move(database: Path) -> None:
    """MLflow saves absolute addresses, and has no call to change them after a move or a copy."""
    folder = database.parent / _ARTIFACTS
    here = folder.as_uri()
    with closing(sqlite3.connect(database, timeout=30)) as tables, tables:
        elsewhere = tables.execute(
            "SELECT experiment_id, artifact_location FROM experiments "
            "WHERE artifact_location LIKE ? AND artifact_location != ?",
            (f"file:%/{_ARTIFACTS}", here),
        )
        for experiment, there in elsewhere.fetchall():
            query = "SELECT run_uuid FROM runs WHERE experiment_id = ?"
            runs = [run for (run,) in tables.execute(query, (experiment,))]
            moved = [(there, here, run) for run in runs if (folder / run).is_dir()]
            # Otherwise the user chose that place, and it is still there.
            if moved or not Path(url2pathname(urlsplit(there).path)).parent.exists():
                tables.execute(
                    "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
                    (here, experiment),
                )
                tables.executemany(
                    "UPDATE runs SET artifact_uri = replace(artifact_uri, ?, ?) WHERE run_uuid = ?",
                    moved,
                )
