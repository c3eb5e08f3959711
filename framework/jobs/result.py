"""One line of results.jsonl."""

from __future__ import annotations

import dataclasses
import json
import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from typing import Any, Self

FORMAT = 1


@dataclass(kw_only=True)
class ResultData:
    """The fields of a result. Users and hooks get them as a `Result`, which adds the methods."""

    format: int = FORMAT
    id: str
    instance: int
    seed: int
    problem: str
    ansatz: str
    simulator: str
    optimizer: str
    construction: str = ""
    sense: str = "minimize"
    variables: int
    qubits: int
    parameters: int
    cnots: int | None = None
    two_qubit_depth: int | None = None
    routed_cnots: int | None = None
    routed_two_qubit_depth: int | None = None
    feasible_solutions: int | str | None = None
    evaluations: int
    feasible_probability: float
    optimal_probability: float | None
    kept_share: float | None = None
    best_cost: float | None
    best_solution: list[str] | None
    optimum: float | None
    gap: float | None = None
    top_solutions: list[dict[str, Any]] = field(default_factory=list)
    untrained: dict[str, float | None] | None = None
    penalty_needed: float | None = None
    energy_range: list[float] | None = None
    final_energy: float
    seconds: float
    reference_seconds: float | None = None
    energy_trace: list[float]
    angles: list[float] = field(default_factory=list)
    version: str | None = None
    fingerprint: str | None = None
    best_values: dict[str, float] | None = None
    dead_ends: bool = False
    clean_probability: float | None = None
    read: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    nearest_miss: dict[str, Any] | None = None
    best_probability: float | None = None
    reference_cost: float | None = None
    reference_values: dict[str, float] | None = None
    reference_bound: float | None = None
    restarts: list[int] = field(default_factory=list)
    stopped: bool = False
    model_digest: str | None = None

    def to_json(self) -> str:
        """One line of strict JSON, with no line break."""
        return json.dumps(vars(self), allow_nan=False)

    @classmethod
    def from_json(cls, line: str | bytes) -> Self:
        """Read a line, ignoring fields that this version does not know."""
        values = json.loads(line)
        if not isinstance(values, dict):
            raise ValueError("the line is no JSON object")
        if values.get("format") != FORMAT:
            raise ValueError(f"its format is {values.get('format')}; this version reads {FORMAT}")
        if isinstance(names := values.get("best_solution"), list):  # 0.1.0 had bits alone.
            values.setdefault("best_values", dict.fromkeys(names, 1))
        known = {field.name for field in dataclasses.fields(cls)}
        try:
            return cls(**{name: value for name, value in values.items() if name in known})
        except TypeError as error:
            raise ValueError("a field is missing") from error


@cache
def product_version() -> str:
    return metadata.version("feasible-vqc")


def warn_of_mixed_versions(results: Iterable[ResultData]) -> None:
    """An id stays the same when an optimizer or a construction improves, so a resume may mix."""
    versions = sorted({result.version or "0.1.0" for result in results})
    if len(versions) > 1:
        logging.getLogger("framework").warning(
            "These results come from feasible-vqc %s, whose circuits and optimizers may differ. "
            "Each result names its version. For results of one version, run into a new folder.",
            " and ".join(versions),
        )
