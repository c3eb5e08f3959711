"""Hydra's side of a run: typed schemas, the configs in conf/, and the overrides."""

import dataclasses
import logging
import os
import re
import sys
from pathlib import Path
from typing import Any

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from framework.cli.manifest import MANIFEST
from framework.cli.task import task
from framework.components.protocols import KINDS
from framework.errors import InputError
from framework.host.registry import installed
from framework.jobs.settings import Settings
from framework.output.store import RECORD
from framework.output.tracking import without_password

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds conf/ inside the package; a checkout holds it alongside.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def run_with_hydra(arguments: list[str]) -> None:
    """Run one job or a sweep."""
    register_schemas()
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises, and main() words the error.
    sys.argv[1:] = _prepare(arguments)
    hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")(task)()


def register_schemas() -> None:
    """Make every installed component a typed choice of its group."""
    store = ConfigStore.instance()
    # Under hydra/, the schemas are not offered as choices by --help.
    store.store(
        "settings",
        _typed(Settings, **dict.fromkeys([*KINDS, "resume"])),
        "hydra/schema",
        "_global_",
    )
    for kind, entries in installed().entries.items():
        for name, entry in entries.items():
            try:
                node = _typed(entry.cls, name=name)
            except OmegaConfBaseException as error:
                logging.getLogger("framework").warning(
                    "The %s %s of %s is skipped, as Hydra cannot type its options: %s",
                    *(kind, name, entry.package, str(error).splitlines()[0]),
                )
                continue
            has_file = (CONF / kind / f"{name}.yaml").exists()
            store.store(name, node, f"hydra/schema/{kind}" if has_file else kind)


def _typed(cls: Any, **more: str | None) -> DictConfig:
    """The schema of a dataclass, with more keys."""
    extra = [(key, Any, dataclasses.field(default=value)) for key, value in more.items()]
    frozen = cls.__dataclass_params__.frozen
    node = OmegaConf.structured(
        dataclasses.make_dataclass(cls.__name__, extra, bases=(cls,), frozen=frozen)
    )
    OmegaConf.set_readonly(node, None)  # A frozen dataclass would refuse every override.
    return node


def _prepare(arguments: list[str]) -> list[str]:
    """Quote what Hydra's grammar would trip on, and send a resumed run to its folder."""
    modes = {argument.partition("=")[0] for argument in arguments}
    if modes & {"-m", "--multirun"} and modes & {"-c", "--cfg", "-i", "--info"}:
        raise InputError(
            "--cfg and --info show one job. Leave out -m, and give each key one value."
        )
    swept = [kind for kind in KINDS if any(re.match(f"{kind}=.*,", each) for each in arguments)]
    flags, overrides, folders = [], [], []
    for argument in arguments:
        key, equals, value = argument.partition("=")
        if key.startswith("-") or not equals:
            flags.append(argument)
            continue
        if key == "tracking.uri" and without_password(value) != value:
            raise InputError(
                "tracking.uri holds a password, which Hydra would save with the run. Put the URI "
                "in the environment variable MLFLOW_TRACKING_URI."
            )
        if key == "resume" and value != "null":
            folder = _resumable(value.strip("'\""))
            value = _quoted(folder)
            folders = [f"hydra.run.dir={value}", f"hydra.sweep.dir={value}"]
        elif not _parses(argument):
            value = ",".join(map(_quoted, value.split(",")))
        if any(key.startswith(f"{kind}.") for kind in swept) and not _is_sweep(f"{key}={value}"):
            value = f"choice({value})"  # It then goes only to the components that have it.
        overrides.append(f"{key}={value}")
    return overrides + folders + flags


def _resumable(folder: str) -> str:
    path = Path(folder).expanduser()
    if not any((path / name).exists() for name in (MANIFEST, RECORD, ".hydra")):
        raise InputError(f"resume={folder} is not the folder of a run or a sweep.")
    return str(path)


def _quoted(text: str) -> str:
    return "'" + text.replace("'", r"\'") + "'"


def _parses(override: str) -> bool:
    if re.fullmatch(r"[\w./+-]+=[\w./,+-]*", override, re.ASCII):
        return True
    try:
        OverridesParser.create().parse_overrides([override])
    except HydraException:
        return False
    return True


def _is_sweep(override: str) -> bool:
    return bool(OverridesParser.create().parse_overrides([override])[0].is_sweep_override())
