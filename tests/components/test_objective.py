import numpy as np
import pytest

from framework import (
    BudgetSpent,
    Constraint,
    GateCircuit,
    Model,
    Objective,
    Plan,
    Quadratic,
    Sampler,
    Shots,
)

ONE_OF_TWO = Model("ab", linear=[1, 3], constraints=[Constraint({"a": 1, "b": 1}, 1, 1)])


def objective(rows, weights=None, **options):
    fixed = Sampler("fixed", lambda angles: Shots.from_array(rows, weights))
    return Objective(ONE_OF_TWO, Plan(GateCircuit(2, [])), fixed, evaluations=2, **options)


def test_an_infeasible_shot_is_not_rewarded_for_its_low_cost():
    energies = objective([[0, 0], [0, 1], [1, 0]]).evaluate([]).energies
    assert energies[0] > energies[1] > energies[2]


def test_postselection_drops_infeasible_shots_and_survives_having_none():
    assert objective([[0, 0], [0, 1], [1, 0]], postselect=True)([]) == 2
    assert 3 < objective([[0, 0], [1, 1]], postselect=True)([]) < np.inf


def test_postselection_leaves_a_penalty_and_dead_ends_in_the_energy():
    fixed = Sampler("fixed", lambda angles: Shots.from_array([[1, 1], [1, 0]]))
    both, circuit = Quadratic.collect([(0, 1)], [1]), GateCircuit(2, [])

    def energy(plan):
        return Objective(ONE_OF_TWO, plan, fixed, evaluations=1, postselect=True)([])

    assert energy(Plan(circuit, both, 10)) == (14 + 1) / 2
    assert energy(Plan(circuit, dead_ends=True)) > energy(Plan(circuit, both, 0)) == 1


def test_cvar_is_the_mean_of_the_best_share():
    assert objective([[1, 0]], cvar=0.5).cvar == 0.5
    assert objective([[1, 0]] + [[0, 1]] * 3, cvar=0.5)([]) == 2
    assert objective([[0, 1], [1, 0]], [0.9, 0.1], cvar=0.4)([]) == pytest.approx(2.5)


def test_the_budget_cannot_be_passed():
    function = objective([[1, 0]])
    with pytest.raises(BudgetSpent):
        function.batch([[], [], []])
    assert len(function.trace) == 2
