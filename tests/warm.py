"""Preloaded by the process that `shell.cli` forks from. Importing takes most of a short run."""

import gc
import importlib
import tempfile

import framework

gc.disable()
for name in ("cli.main", "cli.compose", "cli.sweep", "output.mlflow_runs", "report.page"):
    importlib.import_module(f"framework.{name}")
for name in ("mlflow.store.tracking.sqlalchemy_store", "joblib"):
    importlib.import_module(name)
for ansatz in ("feasible", "layered"):
    with tempfile.TemporaryDirectory() as folder:
        framework.run(ansatz=ansatz, evaluations=30, folder=folder, tracking={"enabled": False})
gc.freeze()
gc.enable()
