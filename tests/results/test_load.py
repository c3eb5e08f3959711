"""`load` gives the results that `run` gave, and says when it cannot get back to their circuits."""

import json
import math
import shutil
from pathlib import Path

import dimod
import pandas as pd
import pytest
from shell import OFF

from framework import Constraint, InputError, Instance, Model, Program, load, run, write_report

ROOT = Path(__file__).parents[2]
QUICK = {"optimizer": "spsa", "evaluations": 4, "tracking": {"enabled": False}}
DEPOTS = {"name": "facility", "file": "data/depots.csv", "missing": math.inf}
COSTS = pd.DataFrame({"Leeds": [1, math.inf, 0.1], "York": [math.nan, 2, 3]}, index=[101, 102, 103])
RENTS = pd.Series({103: 1, 101: 2, 102: 3})


@pytest.fixture
def project(tmp_path, monkeypatch):
    (tmp_path / "project/data").mkdir(parents=True)
    shutil.copy(ROOT / "examples/depots.csv", tmp_path / "project/data")
    monkeypatch.chdir(tmp_path / "project")
    return tmp_path / "project"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def big_m():
    rows = [Constraint({"a": 0.1, "b": -1e20}, upper=0), Constraint({"c": 1, "a": 1}, 1, name="é")]
    return Model(["a", "b", "c"], linear=[1, 0.1, 3], quadratic={("c", "a"): 2}, constraints=rows)


def rewritten():
    program = Program("maximize")
    program.add_variable("n", -2, math.inf)
    program.add_variable("on")
    program.add_variable("off")
    program.add_variable("spare", 0, math.inf, integer=False)
    program.add_row({"n": 2, "spare": 1}, 7, 7)
    program.add_row({"n": 1}, upper=1, when=("on", 1))
    program.add_sos1(["on", "off"])
    program.set_objective({("n", "n"): 1, "on": 4, (): 0.5})
    return program.to_model()


@pytest.mark.parametrize(
    "arguments",
    [
        {
            "problem": "shift",
            "instances": 2,
            "seed": 4,
            "simulator": {"name": "auto", "noise": 0.1},
        },
        {"problem": "product", "ansatz": {"name": "qaoa", "start": "warm"}},
        {"problem": DEPOTS},
        {"problem": big_m()},
        {"problem": rewritten()},
        {"problem": dimod.BinaryQuadraticModel({"a": 1}, {("a", "b"): -2}, 3, "SPIN")},
        {
            "problem": {
                "name": "facility",
                "costs": COSTS,
                "fixed_costs": RENTS,
                "missing": math.inf,
            }
        },
    ],
)
def test_a_loaded_result_is_the_one_that_was_returned(arguments, project, monkeypatch):
    returned = run(**arguments, **QUICK, folder=project.parent / "out")
    before = contents(project.parent)
    monkeypatch.chdir("/")
    loaded = load(str(project.parent / "out"))
    assert loaded == returned
    for old, new in zip(returned, loaded, strict=True):
        assert (new.settings, new.circuit()) == (old.settings, old.circuit())
        assert (new.sample(20), new.tabulate()) == (old.sample(20), old.tabulate())
    assert contents(project.parent) == before


@pytest.mark.parametrize("sheet", [None, "inf"])
def test_infinity_comes_back_as_a_number_and_a_name_as_text(sheet, project):
    problem = {"name": "assignment", "file": "gaps.xlsx", "sheet": sheet, "missing": math.inf}
    table = pd.DataFrame({"Wash": [1, 2, 4], "Dry": [math.nan, 3, 1]}, index=["Ann", "Bo", "Cy"])
    table.to_excel("gaps.xlsx", sheet_name="inf")
    [first] = run(problem, ansatz="auto", **QUICK, folder="out")
    [loaded] = load("out")
    [again] = run(**loaded.settings)
    assert (again.id, again.angles) == (first.id, first.angles)
    assert loaded.circuit() == first.circuit()


def test_a_sweep_comes_with_its_settings_and_reports(in_process, tmp_path):
    in_process("-m", "optimizer=nft,spsa", "evaluations=5", "instances=2", OFF, "hydra.sweep.dir=s")
    frame = pd.DataFrame([result.settings | vars(result) for result in load("s")])
    assert frame["optimizer"].tolist() == ["nft", "nft", "spsa", "spsa"]
    assert frame["optimizer.step"].fillna(0).tolist() == [0, 0, 0.4, 0.4]
    assert write_report("s").resolve() == tmp_path / "s/report/index.html"


def test_a_project_that_has_moved_finds_its_file(project, monkeypatch):
    [result] = run(DEPOTS, **QUICK, folder="outputs/one")
    monkeypatch.chdir("/")
    moved = project.rename(project.with_name("moved"))
    assert load(moved / "outputs")[0].circuit() == result.circuit()


@pytest.mark.parametrize(("fate", "words"), [("changed", "has changed"), ("gone", "depots.csv")])
def test_a_file_that_has_changed_or_gone_is_named(fate, words, project):
    [live] = run(DEPOTS, **QUICK, folder="out")
    file = project / "data/depots.csv"
    if fate == "gone":
        file.unlink()
    else:
        file.write_text(file.read_text().replace("265", "266"))
    [result] = load("out")
    for method in (result.circuit, result.describe, result.tabulate, lambda: result.sample(1)):
        with pytest.raises(InputError, match=f"cannot be made as it was when trained.*{words}"):
            method()
    assert all(text in result._repr_html_() for text in (result.best_solution[0], words))
    assert live.circuit().num_qubits == live.qubits


def test_a_changed_construction_is_named(tmp_path):
    [result] = run(**QUICK, folder=tmp_path)
    (tmp_path / "results.jsonl").write_text(json.dumps(vars(result) | {"fingerprint": "other"}))
    with pytest.raises(InputError, match="no longer built as it was"):
        load(tmp_path)[0].circuit()


def test_what_a_folder_cannot_hold_is_named_and_a_resume_brings_it_back(tmp_path):
    class Own(Instance):
        pass

    problems = {
        "an object": Own(big_m()),
        "a Series": {"name": "facility", "fixed_costs": pd.Series([1, 2, 3])},
    }
    for words, problem in problems.items():
        [first] = run(problem, **QUICK, folder=tmp_path / words)
        with pytest.raises(InputError, match=f"was {words} from Python. Repeat the call"):
            load(tmp_path / words)[0].circuit()
        [again] = run(problem, **QUICK, folder=tmp_path / words)
        assert (again, again.circuit()) == (first, first.circuit())


def test_a_folder_cannot_make_sample_call_a_function(tmp_path):
    simulator = {"name": "sampler", "sampler": "qiskit.primitives:StatevectorSampler"}
    run("product", simulator=simulator, shots=10, **QUICK, folder=tmp_path)
    [line] = load(tmp_path)
    with pytest.raises(InputError, match="simulator=sampler"):
        line.sample(1)
    assert len(line.sample(3, simulator="auto")) == 3


def test_a_folder_with_no_results_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no results"):
        load(tmp_path)
    for function in (load, write_report):
        with pytest.raises(InputError, match="is a list"):
            function([])
