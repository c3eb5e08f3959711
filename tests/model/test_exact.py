"""The exact solver stays exact at any scale, and beside other users of HiGHS."""

from itertools import permutations

import highspy
import numpy as np
import oracles
import pytest

from framework import Constraint, Instance, Model, run
from fvqc_builtins.problems.facility import FacilityInstance
from fvqc_builtins.problems.pairings import Pairings
from fvqc_builtins.problems.tsp import TspInstance


def solved(instance):
    return instance.model.cost(instance.solve_exactly(60))


@pytest.mark.parametrize("huge", [1e6, 1e12, 1e15, 1e30])
@pytest.mark.parametrize("seed", range(4))
def test_a_huge_cost_that_forbids_a_choice_does_not_hide_the_optimum(huge, seed):
    rng = np.random.default_rng(seed)
    costs = np.where(rng.random((6, 6)) < 0.4, huge, rng.integers(1, 20, (6, 6)))
    costs[range(6), np.roll(range(6), 1)] = costs[0] = 19
    tours = ((0, *rest) for rest in permutations(range(1, 6)))
    shortest = min(costs[tour, np.roll(tour, -1)].sum() for tour in tours)
    assert solved(TspInstance(costs, None, None)) == shortest

    fixed = rng.integers(1, 20, 6).astype(float)
    choices = oracles.all_bits(6)[1:].astype(bool)
    cheapest = min(fixed[opened].sum() + costs[opened].min(axis=0).sum() for opened in choices)
    assert solved(FacilityInstance(Pairings(costs, fixed, "abcdef", "uvwxyz"), 1)) == cheapest


@pytest.mark.parametrize("unit", [1e-12, 1, 1e16])
def test_rows_of_any_scale(unit):
    row = Constraint({"a": 2 * unit, "b": 3 * unit, "c": 4 * unit}, upper=6.5 * unit)
    assert solved(Instance(Model("abc", linear=[-3, -4, -5], constraints=[row]))) == -8


def test_it_shares_a_process_with_a_solver_on_two_threads():
    for _ in range(2):
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.addBinary()
        assert other.run() == highspy.HighsStatus.kOk
        assert solved(Instance(Model("ab", linear=[1, -2]))) == -2


def test_an_optimum_that_a_shot_beats_is_unknown():
    class Mistaken(Instance):
        def solve_exactly(self, time_limit):
            return np.array([True, True])

    [result] = run(Mistaken(Model("ab", linear=[1, -2])), optimizer="natural")
    assert result.best_cost == -2
    assert (result.optimum, result.gap, result.optimal_probability) == (None, None, None)
