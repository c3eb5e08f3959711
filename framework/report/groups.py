"""Which settings tell the jobs of a folder apart, and the jobs pooled by them."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from framework.components.protocols import KINDS
from framework.jobs.ids import affects_results
from framework.jobs.result import Result
from framework.output.store import SavedJob


@dataclass(eq=False)
class Group:
    """The results of jobs whose `config` is the same, but for the seed."""

    config: dict[str, Any]
    jobs: list[SavedJob] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)

    def label(self, keys: Sequence[str]) -> str:
        """Its values of `keys`, as in "layered, layers=2"."""
        short = [key.split(".", 1)[-1] for key in keys]
        words = []
        for key, name in zip(keys, short, strict=True):
            if key in self.config:
                name = name if short.count(name) == 1 else key
                value = show(self.config[key])
                words.append(value if key in KINDS else f"{name}={value}")
        return ", ".join(words)


def pool(jobs: Iterable[SavedJob]) -> list[Group]:
    """Group the jobs. A result that several hold counts once, or intervals would be too narrow."""
    groups: dict[str, Group] = {}
    for job in jobs:
        config = {
            key: value
            for key, value in job.config.items()
            if key != "seed" and affects_results(key)
        }
        hashed = {key: identity(value) for key, value in job.identity.items() if key != "seed"}
        group = groups.setdefault(json.dumps(hashed, sort_keys=True), Group({}))
        group.config |= config  # A job of an older version lacks the options added since.
        seen = {result.id for result in group.results}
        group.jobs.append(job)
        group.results += [result for result in job.results if result.id not in seen]
    return list(groups.values())


def swept_keys(groups: Sequence[Group]) -> list[str]:
    """The keys that differ, but not the options that only differ as their component's name does."""
    swept = []
    for key in ordered_keys(group.config for group in groups):
        values: dict[str | None, set[str]] = {}
        for config in (group.config for group in groups):
            if key in config:
                values.setdefault(owner_of(key, config), set()).add(identity(config[key]))
        if any(len(found) > 1 for found in values.values()):
            swept.append(key)
    return swept


def owner_of(key: str, config: dict[str, Any]) -> str | None:
    """The component that an option belongs to, as in "ansatz=layered"."""
    kind, dot, _ = key.partition(".")
    return f"{kind}={config.get(kind)}" if dot and kind in KINDS else None


def ordered_keys(configs: Iterable[dict[str, Any]]) -> list[str]:
    """Every key once, with each component's options after its name."""
    ranks = {kind: rank for rank, kind in enumerate(KINDS)}
    keys = dict.fromkeys(key for config in configs for key in config)
    return sorted(keys, key=lambda key: ranks.get(key.partition(".")[0], len(ranks)))


def is_number(value: Any) -> bool:
    """Whether a setting can stand on an axis."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def identity(value: Any) -> str:
    """Equal for equal settings: 5 and 5.0 are, while null and "null" are not."""
    whole = isinstance(value, float) and value.is_integer()
    return json.dumps(int(value) if whole else value, sort_keys=True, ensure_ascii=False)


def show(value: Any) -> str:
    """A setting as one types it on the command line."""
    return value if isinstance(value, str) else identity(value)
