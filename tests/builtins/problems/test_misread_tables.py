"""Tables that are easy to misread. Each in tables.csv ends on its cost, or draws its message."""

import csv
import re
from pathlib import Path

import pytest
import yaml

from framework import InputError, run

HERE = Path(__file__).parent
CASES = list(csv.DictReader((HERE / "tables.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['overrides']}")
def test_the_answer_is_right_or_the_doubt_is_named(case, caplog, monkeypatch):
    monkeypatch.chdir(HERE)
    problem = {"name": case["problem"], "file": case["file"]}
    for key, value in re.findall(r"problem\.(\w+)=(\S+)", case["overrides"]):
        problem[key] = float(value) if key == "missing" else yaml.safe_load(value)
    try:
        [result] = run(problem, ansatz="auto", optimizer="natural", evaluations=100)
    except InputError as error:
        said = str(error)
    else:
        said = "\n".join(line.message for line in caplog.records if line.levelname == "WARNING")
        if case["cost"]:
            assert result.best_cost == pytest.approx(float(case["cost"]))
            assert result.optimal_probability > 0.9
            return
    assert case["message"], said
    assert re.search(case["message"], said)
