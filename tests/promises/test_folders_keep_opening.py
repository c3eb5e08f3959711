"""What a released version stored opens, reports, uploads and resumes.

Each release's folder holds a run and a sweep as it wrote them, with "/project" for its paths, and
in store.json their commands and the runs that its MLflow store then held.
"""

import csv
import json
import shutil
from pathlib import Path

import pytest
from shell import OFF, mlflow_runs

from framework import InputError, load, run
from framework.output.store import load_jobs

RELEASES = sorted(Path(__file__).parent.glob("*/store.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.parent.name)
def stored(request, tmp_path):
    shutil.copytree(request.param.parent, tmp_path, dirs_exist_ok=True)
    return json.loads(request.param.read_bytes())


def saved_lines(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.jsonl")}


def test_they_open_whole_and_report(stored, tmp_path, in_process):
    for name in stored["commands"]:
        jobs = load_jobs(tmp_path / name)
        for job in jobs:
            lines = (job.folder / "results.jsonl").read_bytes().splitlines()
            for line, result in zip(lines, job.results, strict=True):
                assert json.loads(line).items() <= vars(result).items()
        in_process("report", name)
        with (tmp_path / name / "report/instances.csv").open(encoding="utf-8-sig") as file:
            reported = [row["id"] for row in csv.DictReader(file)]
        assert sorted(reported) == sorted(result.id for job in jobs for result in job.results)


def test_they_load_and_their_circuits_give_what_they_gave(stored, tmp_path):
    for name in stored["commands"]:
        for result in load(tmp_path / name):
            assert result.settings["optimizer"] == result.optimizer
            assert result.tabulate()
            if "a decision diagram" in result.construction:  # 0.2.0 builds these otherwise.
                with pytest.raises(InputError, match="no longer built"):
                    result.circuit()
                continue
            assert result.circuit().num_qubits == result.qubits
            likeliest = result.top_solutions[0]
            hits = [shot["solution"] == likeliest["solution"] for shot in result.sample(2000)]
            assert sum(hits) / 2000 == pytest.approx(likeliest["probability"], abs=0.06)


def test_a_training_goes_on_from_them(stored, tmp_path):
    old = load(tmp_path / "sweep/0")
    new = run(initial_angles=tmp_path / "sweep/0", instances=2, evaluations=0)
    assert [result.angles for result in new] == [result.angles for result in old]
    with pytest.raises(InputError, match="its data differ"):
        run(initial_angles=tmp_path / "sweep/0", seed=1, evaluations=0)


def test_they_upload(stored, tmp_path, in_process, store):
    for name in stored["commands"]:
        in_process("upload", name, "--uri", store)
    found = [[run.data.tags[tag] for tag in ("job", "part")] for run in mlflow_runs(store)[1]]
    assert sorted(found) == sorted(
        [run["tags"]["job"], run["tags"]["part"]] for run in stored["runs"]
    )


def test_they_resume_with_nothing_redone_and_no_second_run(
    stored, tmp_path, in_process, store, caplog
):
    client, _ = mlflow_runs(store)
    ids = {}
    for old in stored["runs"]:
        if not client.get_experiment_by_name(old["experiment"]):
            client.create_experiment(old["experiment"])
        experiment = client.get_experiment_by_name(old["experiment"]).experiment_id
        # A child's tags name its parent.
        tags = {key: ids.get(value, value) for key, value in old["tags"].items()}
        ids[old["id"]] = client.create_run(experiment, tags=tags).info.run_id
        client.set_terminated(ids[old["id"]])
    before, manifest = saved_lines(tmp_path), (tmp_path / "sweep/sweep.json").read_bytes()
    for name, command in stored["commands"].items():
        in_process("upload", name, "--uri", store)
        in_process(*command.split(), f"resume={name}", f"tracking.uri={store}")
        in_process("upload", name, "--uri", store)
    assert saved_lines(tmp_path) == before
    assert (tmp_path / "sweep/sweep.json").read_bytes() == manifest
    assert sorted(run.info.run_id for run in mlflow_runs(store)[1]) == sorted(ids.values())
    assert "come from feasible-vqc" not in caplog.text


@pytest.mark.parametrize("name", ["run", "sweep"])
def test_a_resume_that_adds_results_warns_once_of_the_mix(
    stored, name, tmp_path, in_process, caplog
):
    before = saved_lines(tmp_path)
    in_process(
        *stored["commands"][name].replace("instances=2", "instances=3").split(),
        f"resume={name}",
        OFF,
    )
    assert caplog.text.count("come from feasible-vqc") == 1
    after = saved_lines(tmp_path)
    assert after.keys() == before.keys()
    assert all(after[path].startswith(before[path]) for path in before)


@pytest.mark.parametrize("change", [{}, {"construction": "other words"}, {"fingerprint": "other"}])
def test_old_angles_go_only_on_an_unchanged_circuit(stored, change, tmp_path, caplog):
    job = tmp_path / "sweep/0"
    lines = [
        json.loads(line) | change for line in (job / "results.jsonl").read_bytes().splitlines()
    ]
    (job / "results.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    run(folder=job, instances=2, evaluations=30, export=True, tracking={"enabled": False})
    assert not (job / "superseded.jsonl").exists()
    assert (job / "circuit.qasm").exists() == (not change)
    assert ("no longer built" in caplog.text) == bool(change)
