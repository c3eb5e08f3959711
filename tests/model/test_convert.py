import itertools
import sys

import numpy as np
import pytest

from framework import InputError, from_opt_mapper

mapper = pytest.importorskip("qiskit_addon_opt_mapper")


@pytest.fixture
def problem():
    problem = mapper.OptimizationProblem()
    for name in "abcd":
        problem.binary_var(name)
    return problem


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize("relation", ["<=", ">=", "=="])
def test_costs_and_feasibility_agree_with_the_mapper(problem, sense, relation):
    rng = np.random.default_rng(0)
    getattr(problem, sense)(2.5, rng.normal(size=4), rng.normal(size=(4, 4)))
    problem.linear_constraint({"a": 2, "b": -1, "d": 1}, relation, 1, name="budget")
    model = from_opt_mapper(problem)
    assert (model.variables, model.sense) == (tuple("abcd"), sense)
    assert model.constraints[0].name == "budget"
    for bits in map(list, itertools.product([0, 1], repeat=4)):
        assert model.cost(bits) == pytest.approx(problem.objective.evaluate(bits))
        assert model.is_feasible(bits) == problem.is_feasible(bits)


def test_integers_within_0_and_1_are_binary():
    problem = mapper.OptimizationProblem()
    for name, bounds in {"free": (0, 1), "off": (0, 0), "on": (1, 1)}.items():
        problem.integer_var(*bounds, name)
    model = from_opt_mapper(problem)
    feasible = list(filter(model.is_feasible, itertools.product([0, 1], repeat=3)))
    assert feasible == [(0, 0, 1), (1, 0, 1)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: p.integer_var(0, 5, "trucks"), '"trucks" is integer, from 0 to 5'),
        (lambda p: p.integer_var(-1, 1, "sign"), '"sign" is integer'),
        (lambda p: p.continuous_var(0, 1, "share"), '"share" is continuous'),
        (lambda p: p.spin_var("s"), '"s" is spin'),
        (
            lambda p: p.quadratic_constraint(quadratic={("a", "b"): 1}, name="pair"),
            '"pair" is quadratic',
        ),
        (
            lambda p: p.higher_order_constraint(higher_order={3: {("a", "b", "c"): 1}}, name="t"),
            '"t" is of higher order',
        ),
        (lambda p: p.minimize(higher_order={3: {("a", "b", "c"): 1}}), "term a · b · c"),
    ],
)
def test_what_does_not_fit_is_named(problem, change, message):
    change(problem)
    with pytest.raises(InputError, match=message):
        from_opt_mapper(problem)


def test_another_type_is_refused():
    with pytest.raises(InputError, match="not str"):
        from_opt_mapper("model.lp")


def test_a_missing_extra_is_named(problem, monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_addon_opt_mapper", None)
    with pytest.raises(InputError, match=r"feasible-vqc\[mapper\]"):
        from_opt_mapper(problem)
