import json
import signal

import pytest
from shell import OFF, cli, lay_out, mlflow_runs, results

from framework import load

SWEEP = ["-m", "seed=0,1,2", "ansatz=layered", "instances=4", "evaluations=40"]
# It has a solver of its own, so that every kind of worker has to start one.
SWEEP += ["problem=tsp", "problem.cities=3"]
JOBLIB = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"]

SABOTEUR = """
import os, signal
from framework import hookimpl

@hookimpl
def on_result(job, result):
    (job.folder / "threads").write_text(os.environ.get("OMP_NUM_THREADS", ""))
    with open("computed", "a") as log:
        print(result.seed, result.instance, file=log)
    if (result.seed, result.instance) != (1, 1):
        return
    how = os.environ.get("SABOTAGE")
    if how == "kill everything":
        with open(job.folder / "results.jsonl", "a") as file:
            file.write(result.to_json()[:100])
        os.killpg(0, signal.SIGKILL)
    if how == "kill the worker":
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "raise":
        raise RuntimeError("a bug")

@hookimpl
def on_evaluation(job, instance, evaluation):
    if os.environ.get("SABOTAGE") == "interrupt" and (instance, evaluation) == (2, 5):
        os.killpg(0, signal.SIGINT)

@hookimpl
def register_problems():
    if "SUBMITIT_EXECUTOR" in os.environ:  # A new process, which would load Matplotlib.
        from framework.output.files import Files

        del Files.on_job_end
    if os.environ.get("SABOTAGE") == "always die":
        import submitit

        submitit.Job._results_timeout_s = 1  # For a dead job's result, which it awaits for 15 s.

@hookimpl
def on_job_start(job):
    if os.environ.get("SABOTAGE") == "always die" and job.config["seed"] == 1:
        os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    """A folder for PYTHONPATH with an observer that ends its process group at a chosen moment."""
    folder = tmp_path_factory.mktemp("plugin")
    lay_out(folder, "saboteur", SABOTEUR)
    return folder


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    cli(folder, *SWEEP, OFF)
    assert len(results(folder)) == 12
    return results(folder)


def sweep_folder(root):
    [path] = root.glob("outputs/*/*/sweep.json")
    return path.parent


def test_submitit_gives_the_serial_results_on_one_thread_each(tmp_path, serial, plugin):
    two = [SWEEP[0], "seed=0,1", *SWEEP[2:]]
    cli(tmp_path, *two, OFF, "hydra/launcher=submitit_local", PYTHONPATH=plugin)
    assert results(tmp_path) == {key: line for key, line in serial.items() if line["seed"] != 2}
    assert {path.read_text() for path in tmp_path.rglob("threads")} == {"1"}


def test_the_slurm_config_composes(tmp_path):
    shown = cli(tmp_path, "hydra/launcher=slurm", "--cfg", "hydra", "-p", "hydra.launcher").stdout
    assert "SlurmLauncher" in shown
    assert "cpus_per_task: 1" in shown


def test_a_sweep_killed_in_the_middle_of_a_line_resumes_with_no_loss(
    tmp_path, store, serial, plugin
):
    cli(tmp_path, *SWEEP, code=-signal.SIGKILL, PYTHONPATH=plugin, SABOTAGE="kill everything")
    folder = sweep_folder(tmp_path)
    assert not (folder / "1" / "results.jsonl").read_text().endswith("\n")
    cli(tmp_path, *SWEEP, *JOBLIB, f"resume={folder}", PYTHONPATH=plugin)
    assert results(folder) == serial
    assert len((tmp_path / "computed").read_text().splitlines()) == 12
    client, runs = mlflow_runs(store)
    assert sorted(run.info.run_name for run in runs) == ["seed=0", "seed=1", "seed=2"]
    assert len({(run.info.experiment_id, run.data.tags["sweep"]) for run in runs}) == 1
    assert len(client.get_metric_history(runs[0].info.run_id, "energy_std")) == 40


def test_ctrl_c_says_how_to_go_on_and_a_wider_sweep_reuses_what_is_there(tmp_path, serial, plugin):
    narrow = [SWEEP[0], "seed=2,1", *SWEEP[2:], OFF]
    done = cli(tmp_path, *narrow, code=130, PYTHONPATH=plugin, SABOTAGE="interrupt")
    assert "Traceback" not in done.stderr
    assert len(results(tmp_path)) == 2
    cli(tmp_path, *SWEEP, OFF, done.stderr.split()[-1], PYTHONPATH=plugin)
    assert results(tmp_path) == serial
    assert len((tmp_path / "computed").read_text().splitlines()) == 12


def test_a_worker_that_dies_once_costs_nothing(tmp_path, serial, plugin):
    cli(tmp_path, *SWEEP, *JOBLIB, OFF, PYTHONPATH=plugin, SABOTAGE="kill the worker")
    assert results(tmp_path) == serial


def test_a_worker_that_always_dies_stops_no_other_job(tmp_path, serial, plugin):
    done = cli(tmp_path, *SWEEP, *JOBLIB, OFF, code=1, PYTHONPATH=plugin, SABOTAGE="always die")
    assert "#1 seed=1: Its worker died" in done.stderr
    assert results(tmp_path) == {key: line for key, line in serial.items() if line["seed"] != 1}


def test_a_dead_submitit_worker_has_no_living_job_submitted_again(tmp_path, plugin):
    words = ["-m", "seed=1,2", "evaluations=20", OFF, "hydra/launcher=submitit_local"]
    done = cli(tmp_path, *words, code=1, PYTHONPATH=plugin, SABOTAGE="always die")
    assert "1 of 2 jobs failed.\n  #0 seed=1: Its worker died" in done.stderr
    assert [line["seed"] for line in results(tmp_path).values()] == [2]
    submitted = [path.read_bytes() for path in tmp_path.rglob("*_submitted.pkl")]
    assert sorted(b"hydra.sweep.subdir=1" in job for job in submitted) == [False, False, True]


def test_each_experiment_of_a_sweep_brings_its_own_sweep(in_process, tmp_path):
    (tmp_path / "mine/experiment").mkdir(parents=True)
    for name, seeds in (("few", "1,2"), ("more", "3,4,5")):
        text = f"# @package _global_\nhydra: {{sweeper: {{params: {{seed: '{seeds}'}}}}}}"
        (tmp_path / f"mine/experiment/{name}.yaml").write_text(text)
    in_process("--config-dir", "mine", "-m", "experiment=few,more", "evaluations=20", OFF)
    assert sorted(line["seed"] for line in results(tmp_path).values()) == [1, 2, 3, 4, 5]


def test_every_failure_is_listed_and_the_other_jobs_finish(tmp_path, plugin):
    grid = ["problem=assignment", "problem.jobs=0,9,2", "seed=0,1", "instances=2", OFF]
    done = cli(tmp_path, "-m", *grid, code=1, PYTHONPATH=plugin, SABOTAGE="raise")
    listed = done.stderr.partition("5 of 6 jobs failed")[2]
    assert [listed.count(cause) for cause in ("at least 1", "more jobs", "a bug")] == [2, 2, 1]
    assert "Traceback" not in done.stderr
    jobs = json.loads((sweep_folder(tmp_path) / "sweep.json").read_text())["jobs"]
    assert [job["label"] for job in jobs if not job["error"]] == ["problem.jobs=2 seed=0"]


def test_four_workers_on_a_fresh_store_all_log(tmp_path):
    cli(tmp_path, "-m", "seed=0,1,2,3", "hydra/launcher=joblib", "hydra.launcher.n_jobs=4")
    _, runs = mlflow_runs(f"sqlite:///{tmp_path}/outputs/mlflow.db")
    assert [run.info.status for run in runs] == ["FINISHED"] * 4


def test_the_papers_experiment_has_13_jobs_and_a_report(tmp_path):
    cli(tmp_path, "experiment=paper", "instances=2", "evaluations=50", OFF)
    lines = results(tmp_path).values()
    assert sorted(line["parameters"] for line in lines) == [9] * 2 + [24] * 8 + [36] * 8 + [48] * 8
    page = cli(tmp_path, "report", sweep_folder(tmp_path)).stdout.strip()
    assert "62.91" in (tmp_path / page).read_text()


@pytest.mark.parametrize("methods", ["branch", "branch,untrained"])
def test_an_experiments_inner_sweeps_hold_with_its_launcher_set_and_with_one_choice(
    methods, in_process
):
    few = "problem=portfolio", "instances=1", "+qaoa_training=exact", f"+qaoa_method={methods}"
    in_process("experiment=qaoa", "hydra.launcher.n_jobs=1", *few, "hydra.sweep.dir=out", OFF)
    found = [(one.ansatz, one.parameters) for one in load("out") if one.final_shots is None]
    assert found[:3] == [("qaoa", 2), ("qaoa", 6), ("qaoa", 12)]
    assert len(found) == 3 + methods.count(",")
