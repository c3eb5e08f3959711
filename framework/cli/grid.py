"""From a sweep's overrides to the overrides of each of its jobs."""

import dataclasses
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig

from framework.cli.messages import explain
from framework.components.protocols import KINDS
from framework.errors import InputError
from framework.host.registry import installed

Point = dict[str, str]


def expand(
    config: DictConfig, loader: Any, params: Mapping[str, Any], arguments: list[str]
) -> list[Point]:
    """The grid's points. Each experiment that is swept over brings its own sweep along."""
    given = _axes(loader, arguments)
    # Also those with one value: an experiment may choose the launcher that an override configures.
    outer = {
        key: values
        for key, values in (_axes(loader, _overrides(params)) | given).items()
        if key not in KINDS and loader.get_group_options(key.lstrip("+"))
    }
    points: list[Point] = []
    for choice in _combinations(outer):
        own = {**params, **_own_sweep(config, loader, choice)}
        chosen = {key: [value] for key, value in choice.items()}
        points += _points(_axes(loader, _overrides(own)) | given | chosen, own)
    return list({tuple(point.items()): point for point in points}.values())


def _own_sweep(config: DictConfig, loader: Any, choice: Point) -> Mapping[str, Any]:
    if not choice:
        return {}
    try:
        sweeper = loader.load_sweep_config(config, _overrides(choice)).hydra.sweeper
    except Exception as error:
        if explain(error) is None:
            raise
        return {}  # Composing the job will report it.
    return sweeper.get("params") or {}


def _overrides(values: Mapping[str, Any]) -> list[str]:
    return [f"{key}={value}" for key, value in values.items()]


def _axes(loader: Any, overrides: list[str]) -> dict[str, list[str]]:
    axes: dict[str, list[str]] = {}
    for override in OverridesParser.create(loader).parse_overrides(overrides):
        key = override.get_key_element()
        if override.is_discrete_sweep():
            axes[key] = list(map(str, override.sweep_string_iterator()))
        elif override.is_sweep_override():
            raise InputError(f"{override.input_line} is no finite sweep. List the values.")
        else:
            axes[key] = [override.get_value_element_as_str()]
        if not axes[key]:
            hint = " A range leaves out its end." * override.is_range_sweep()
            raise InputError(f"{override.input_line} gives no value, so there is no job.{hint}")
    return axes


def _combinations(axes: dict[str, list[str]]) -> Iterator[Point]:
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


def _points(axes: dict[str, list[str]], params: Mapping[str, Any]) -> Iterator[Point]:
    """A component's option goes only to the components that have it."""

    def applies(key: str, point: Point) -> bool:
        kind = key.split(".")[0]
        if kind == key or kind not in KINDS or kind not in point or _has(point[kind], key):
            return True
        # If no component has it, it is a typing error, which composing the job will report.
        return key not in params and not any(_has(name, key) for name in axes[kind])

    for point in _combinations(axes):
        yield {key: point[key] for key in point if applies(key, point)}


def _has(component: str, key: str) -> bool:
    kind, name, *_ = key.split(".")
    entry = installed().entries[kind].get(component)
    return entry is None or any(field.name == name for field in dataclasses.fields(entry.cls))
