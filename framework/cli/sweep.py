"""Run every job of a grid on Hydra's launchers, so that no failure stops another job."""

import dataclasses
import logging
import shlex
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig, OmegaConf

from framework.cli import terminal
from framework.cli.manifest import STATUS, Manifest, read_status, write_status
from framework.cli.messages import Interrupted, explain
from framework.cli.summary import print_sweep
from framework.cli.task import setup_from_config
from framework.components.protocols import KINDS
from framework.errors import InputError
from framework.host.registry import installed
from framework.jobs.ids import affects_results, content_id
from framework.output.store import RECORD

_log = logging.getLogger("framework")


class _Task(NamedTuple):
    entry: dict[str, Any]
    folder: Path
    overrides: list[str]
    instances: int


def run_sweep(
    config: DictConfig, loader: Any, launcher: Any, params: Mapping[str, Any], arguments: list[str]
) -> None:
    """Raises InputError at the end, with every failure, if a job failed."""
    folder = Path(config.hydra.sweep.dir)
    if (folder / RECORD).exists():
        raise InputError(f"{folder} holds a single run. Resume it without -m.")
    manifest = Manifest(folder)
    tasks = _plan(config, loader, manifest, _expand(loader, params, arguments))
    folder.mkdir(parents=True, exist_ok=True)
    OmegaConf.save(config, folder / "multirun.yaml")
    manifest.save()
    for task in tasks:
        (task.folder / STATUS).unlink(missing_ok=True)
    try:
        with terminal.SweepProgress({task.folder: task.instances for task in tasks}):
            _launch(launcher, tasks)
    except KeyboardInterrupt:
        raise Interrupted(folder) from None
    statuses = [read_status(task.folder) for task in tasks]
    for task, status in zip(tasks, statuses, strict=True):
        task.entry["error"] = status.get("error")
    manifest.save()
    done = {task.entry["label"]: task.folder for task in tasks if not task.entry["error"]}
    print_sweep(folder, done, config, untracked=any(status.get("untracked") for status in statuses))
    if failed := [entry for entry in manifest.entries.values() if entry["error"]]:
        lines = "".join(f"\n  #{job['folder']} {job['label']}: {job['error']}" for job in failed)
        raise InputError(
            f"{len(failed)} of {len(manifest.entries)} jobs failed.{lines}\n"
            f"Once the causes are mended, this redoes only those: resume={shlex.quote(str(folder))}"
        )


def _expand(loader: Any, params: Mapping[str, Any], arguments: list[str]) -> list[dict[str, str]]:
    """The grid's points. A component's option goes only to the components that have it."""
    axes: dict[str, list[str]] = {}
    defaults = [f"{key}={value}" for key, value in params.items()]
    for override in OverridesParser.create(loader).parse_overrides(defaults + arguments):
        key = override.get_key_element()
        if override.is_discrete_sweep():
            axes[key] = list(map(str, override.sweep_string_iterator()))
        elif override.is_sweep_override():
            raise InputError(f"{override.input_line} is no finite sweep. List the values.")
        else:
            axes[key] = [override.get_value_element_as_str()]

    def applies(key: str, point: dict[str, str]) -> bool:
        kind = key.split(".")[0]
        if kind == key or kind not in KINDS or kind not in point or _has(point[kind], key):
            return True
        # If no component has it, it is a typing error, which composing the job will report.
        return key not in params and not any(_has(name, key) for name in axes[kind])

    points = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
    kept = ({key: point[key] for key in point if applies(key, point)} for point in points)
    return list({tuple(point.items()): point for point in kept}.values())


def _has(component: str, key: str) -> bool:
    kind, name, *_ = key.split(".")
    entry = installed().entries[kind].get(component)
    return entry is None or any(field.name == name for field in dataclasses.fields(entry.cls))


def _plan(
    config: DictConfig, loader: Any, manifest: Manifest, points: list[dict[str, str]]
) -> list[_Task]:
    """Compose and check every job before any runs. One that is invalid has failed already."""
    tasks, first = [], points[0]
    varying = {key for point in points for key in point | first if point.get(key) != first.get(key)}
    for point in points:
        overrides = [f"{key}={value}" for key, value in point.items()]
        label = " ".join(f"{key}={value}" for key, value in point.items() if key in varying)
        try:
            setup = setup_from_config(loader.load_sweep_config(config, overrides), None)
        except Exception as error:
            if (message := explain(error)) is None:
                raise
            manifest.add(content_id(point), label, message)
            continue
        apart = {key: point.get(key) for key in varying if not affects_results(key)}
        if (job_id := content_id(setup.identity, apart)) not in manifest.entries:
            entry = manifest.add(job_id, label, None)
            overrides.append(f"hydra.sweep.subdir={entry['folder']}")
            folder = Path(config.hydra.sweep.dir, entry["folder"])
            tasks.append(_Task(entry, folder, overrides, setup.settings.instances))
    errors = list(dict.fromkeys(entry["error"] for entry in manifest.entries.values()))
    if not tasks:
        raise InputError("\n".join(errors))
    for message in filter(None, errors):
        _log.warning("Some jobs cannot run. %s", message)
    return tasks


def _launch(launcher: Any, tasks: Sequence[_Task]) -> None:
    """A worker that dies takes the launcher down, so the jobs that were running then run alone."""
    while tasks:
        try:
            launcher.launch([task.overrides for task in tasks], initial_job_idx=0)
            cause = "The job left no status."
        except Exception as error:
            cause = f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"
        states = [read_status(task.folder)["state"] for task in tasks]
        running, waiting = (
            [task for task, state in zip(tasks, states, strict=True) if state == wanted]
            for wanted in ("running", "waiting")
        )
        if len(waiting) == len(tasks):
            raise InputError(f"The launcher started no job. {cause}")
        if running and len(tasks) == 1:
            write_status(tasks[0].folder, "failed", error=f"Its worker died. {cause}")
            return
        for suspect in running:
            _launch(launcher, [suspect])
        tasks = waiting
