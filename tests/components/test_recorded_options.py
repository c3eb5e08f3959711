"""A job's record gives its options back, though JSON has no infinity."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any

from framework.components.options import build, plain


@dataclass
class Limits:
    most: float | None = math.inf
    ranges: list[list[float]] = field(default_factory=lambda: [[-math.inf, 1.5]])
    by_name: dict[str, float] = field(default_factory=lambda: {"inf": math.inf})
    name: str = "inf"
    names: list[str] = field(default_factory=lambda: ["inf"])
    anything: Any = "inf"


def test_an_options_type_tells_infinity_from_a_name():
    recorded = json.dumps(plain(asdict(Limits())), allow_nan=False)
    assert build(Limits, json.loads(recorded)) == Limits()
