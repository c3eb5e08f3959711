"""What a result leads to: its circuit, more shots, words and pictures."""

import copy
import dataclasses
import itertools
import json
import math
import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector
from scipy.stats import binomtest

from framework import Constraint, InputError, Instance, Model, Program, Result, hookimpl, run

NAMES = ["tent", "<b>$stove$", "ancilla"]
ROUGH = {"optimizer": "spsa", "evaluations": 4}


def knapsack(names=NAMES):
    weight = Constraint(dict(zip(names, (4, 2, 1), strict=True)), upper=5)
    return Model(names, linear=[5, 3, 1], offset=10, sense="maximize", constraints=[weight])


def furniture():
    program = Program("maximize")
    program.add_variable("chairs", 1, 6)
    program.add_variable("tables", 0, 2)
    program.add_variable("spare", 0, math.inf, integer=False)
    program.add_row({"chairs": 2, "tables": 5, "spare": 1}, 14, 14)
    program.set_objective({"chairs": 3, "tables": 8, (): 1})
    return program.to_model()


def distribution(circuit, names):
    """By Qiskit alone, finding each variable's qubit by its name."""
    registers = {register.name: circuit.find_bit(register[0]).index for register in circuit.qregs}
    shares = Statevector(circuit).probabilities([registers[name] for name in names])
    return {
        tuple(name for at, name in enumerate(names) if state >> at & 1): share
        for state, share in enumerate(shares)
    }


@pytest.mark.parametrize("ansatz", ["feasible", "layered", {"name": "qaoa", "start": "warm"}])
@pytest.mark.parametrize("kept", [True, False])
def test_the_circuit_gives_what_the_result_says(ansatz, kept, monkeypatch):
    monkeypatch.setattr("framework.results.origin.MOST_KEPT", 100 * kept)
    [result] = run(knapsack(), ansatz=ansatz, shots=None, **ROUGH)
    circuit = result.circuit()
    assert (circuit.num_qubits, circuit.num_clbits, circuit.num_parameters) == (result.qubits, 0, 0)
    shares = distribution(circuit, NAMES)
    for found in result.top_solutions:
        assert shares[tuple(found["solution"])] == pytest.approx(found["probability"])
    seen = Counter(tuple(shot["solution"]) for shot in result.sample(3000))
    for solution, share in shares.items():
        assert binomtest(seen[solution], 3000, min(share, 1)).pvalue > 1e-6


def test_names_survive_openqasm():
    [result] = run("facility", **ROUGH)
    circuit = result.circuit()
    assert qasm3.loads(qasm3.dumps(circuit)).num_qubits == circuit.num_qubits == 15


def test_each_shot_is_scored_as_by_hand_also_under_noise():
    [result] = run(knapsack(), **ROUGH)
    frame = pd.DataFrame(result.sample(500, simulator={"name": "auto", "readout_noise": 0.4}))
    assert list(frame) == ["cost", "feasible", "optimal", "solution", "values"]
    bits = np.array([[name in solution for name in NAMES] for solution in frame["solution"]])
    assert len(np.unique(bits, axis=0)) == 8
    assert frame["cost"].tolist() == (10 + bits @ [5, 3, 1]).tolist()
    assert frame["feasible"].tolist() == (bits @ [4, 2, 1] <= 5).tolist()
    assert frame["optimal"].tolist() == (bits == [1, 0, 1]).all(axis=1).tolist()


def test_shots_are_fresh_repeatable_and_in_no_order():
    first, second = (run("facility", simulator="aer", **ROUGH)[0] for _ in range(2))
    shots = first.sample(200)
    assert shots == second.sample(200) != first.sample(200)
    assert first.sample(50, seed=0) == first.sample(50, seed=0) != first.sample(50, seed=1)
    runs = len(list(itertools.groupby(shot["solution"] for shot in shots)))
    assert runs > 2 * len({tuple(shot["solution"]) for shot in shots})


def test_shots_keep_the_noise_of_their_run_when_the_simulator_is_changed_later():
    from fvqc_builtins.simulators.auto import AutoSimulator

    simulator = AutoSimulator(noise=0.2)
    [result] = run("facility", simulator=simulator, **ROUGH)
    simulator.noise = None
    assert not all(shot["feasible"] for shot in result.sample(100))
    assert all(shot["feasible"] for shot in result.sample(100, simulator="auto"))


@pytest.mark.parametrize(("shots", "words"), [(0, "whole"), (2.5, "whole"), (10**13, "fewer")])
def test_a_bad_number_of_shots_is_refused(shots, words):
    with pytest.raises(InputError, match=words):
        run("product", **ROUGH)[0].sample(shots)


@pytest.mark.parametrize("make", [knapsack, furniture])
def test_a_model_takes_the_solutions_that_results_give(make):
    model = make()
    [result] = run(model, **ROUGH)
    for solution in (result.best_solution, result.best_values, pd.Series(result.best_values)):
        assert model.cost(solution) == result.best_cost
        assert model.is_feasible(solution)
        assert model.names(solution) == result.best_solution
    for shot in result.sample(20):
        assert model.cost(shot["solution"]) == model.cost(shot["values"]) == shot["cost"]


def test_named_solutions_mean_what_they_say():
    assert knapsack().cost([]) == 10
    assert knapsack(["1", "0", "2"]).cost(["0"]) == 13
    with pytest.raises(InputError, match='no variable "tnet"'):
        knapsack().cost(["tnet"])
    # Three bits could not hold 9, and would wrap round to a feasible 1.
    assert furniture().cost({"chairs": 9}) == 28
    assert not furniture().is_feasible({"chairs": 9, "spare": 12})
    assert furniture().broken({"chairs": 1.5, "spare": 11}) == ["chairs is 1.5, not a whole number"]


def test_it_tells_and_draws_its_solution_and_its_trace():
    import matplotlib.pyplot as plt

    [result] = run("assignment", optimizer="natural", evaluations=30)
    plan = pd.DataFrame(result.tabulate())
    assert plan["cost"].sum() == result.best_cost
    assert all(name in result.describe() for name in [*plan["worker"], *plan["job"]])
    assert result.draw().has_data()
    axes = plt.subplots()[1]
    assert result.draw_energy(axes) is axes
    assert result.energy_trace in [list(line.get_ydata()) for line in axes.lines]
    with pytest.raises(InputError, match="axes is a Figure"):
        result.draw(axes.figure)
    plt.close("all")


def test_with_no_feasible_shot_it_tells_the_nearest_miss():
    rows = [Constraint({"a": 1}, 1, name="half"), Constraint({"a": 1}, upper=0, name="other half")]
    settings = {"ansatz": "layered", "reference": {"time_limit": 0}}
    [result] = run(Model(["a", "b"], constraints=rows), **settings, **ROUGH)
    assert "half is" in result.describe()
    assert "half is" in result._repr_html_()
    assert {shot["optimal"] for shot in result.sample(5)} == {None}
    with pytest.raises(InputError, match="No shot was feasible"):
        result.draw()


def test_it_shows_briefly_and_names_stay_text():
    [result] = run(knapsack(["<b>$tent$", "stove", "rope"]), optimizer="natural")
    assert len(repr(result)) < 120
    assert "best_cost=16" in repr(result)
    assert "&lt;b&gt;$tent$" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


def test_it_is_still_plain_data():
    results = run("product", instances=2, **ROUGH)
    fields = [field.name for field in dataclasses.fields(Result)]
    results[0].sample(1)
    assert list(pd.DataFrame(results)) == list(vars(results[0])) == fields
    assert list(json.loads(results[0].to_json())) == fields
    bare = Result.from_json(results[1].to_json())
    assert bare == results[1]
    assert bare.best_solution[0] in bare._repr_html_()
    with pytest.raises(InputError, match="fields alone"):
        bare.circuit()


def test_its_settings_repeat_its_run():
    [first] = run("tsp", **{"problem.cities": 3, "simulator.noise": 0.01}, **ROUGH)
    [again] = run(**first.settings)
    assert (again.variables, again.id, again.angles) == (9, first.id, first.angles)
    with pytest.raises(InputError, match="problem is given as an object"):
        run(knapsack(), **{"problem.cities": 3})


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ({(0, 1): 2}, 'no "name"'),
        (pd.DataFrame([[1, 2]]), '^A DataFrame is no problem.*"costs"'),
        ("model.lp", '"file"'),
    ],
)
def test_data_in_place_of_a_problem_gets_a_hint(problem, words):
    with pytest.raises(InputError, match=words):
        run(problem)


def test_it_can_be_pickled_whatever_made_it():
    class Local:
        def minimize(self, objective, start, rng):
            return start

        def create(self, rng):
            return Instance(knapsack())

    [whole], [local] = run(knapsack(), optimizer=Local()), run(Local(), **ROUGH)
    for again in (pickle.loads(pickle.dumps(whole)), copy.deepcopy(whole)):
        assert (again, again.circuit()) == (whole, whole.circuit())
    assert pickle.loads(pickle.dumps(local)) == local


def test_an_observer_gets_such_a_result():
    qubits = []

    class Observer:
        @hookimpl
        def on_result(self, result):
            qubits.append((result.instance, result.circuit().num_qubits))

    run("facility", instances=2, observers=[Observer()], **ROUGH)
    assert qubits == [(0, 15), (1, 15)]
