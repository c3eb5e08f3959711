"""Rewriting, against brute force on the model as written."""

import json
import math

import numpy as np
import oracles
import programs
import pytest

from framework import InputError, Instance, Model, Program, run
from framework.model.saved import from_data, to_data


@pytest.mark.parametrize("form", programs.FORMS)
def test_the_exact_solver_finds_the_optimum_as_written(form):
    solvable = [drawn for drawn in programs.draws(form, 10) if drawn[1]]
    assert len(solvable) >= 3
    for program, answers in solvable:
        model = program.to_model()
        best = (min if model.sense == "minimize" else max)(answers.values())
        solution = Instance(model).solve_exactly(10)
        assert answers[programs.key_of(model.values(solution))] == pytest.approx(best)


def program_of(variables, rows, objective):
    program = Program()
    for name, (lower, upper, kind) in variables.items():
        program.add_variable(name, lower, upper, integer=kind is int)
    for row in rows:
        program.add_row(*row)
    program.set_objective(objective)
    return program


FREE, BIT = (-math.inf, math.inf), (0, 1, int)


@pytest.mark.parametrize(
    ("variables", "rows", "objective", "best"),
    [
        # Bounds that only several rows together give, and those of a square.
        (
            {"x": (*FREE, int), "y": (*FREE, int)},
            [({"x": 1, "y": 1}, -3, 3), ({"x": 1, "y": -1}, -3, 3)],
            {"x": 1},
            {"x": -3},
        ),
        ({"x": (*FREE, int)}, [({("x", "x"): 2}, -math.inf, 19)], {"x": 1}, {"x": -3}),
        # Two equations that define two variables only together.
        (
            {"a": BIT, "u": (*FREE, float), "v": (*FREE, float)},
            [({"u": 1, "v": 1, "a": -3}, 0, 0), ({"u": 1, "v": -1}, 2, 2)],
            {"v": -1},
            {"a": 1, "u": 2.5, "v": 0.5},
        ),
        # Slack in an inequality, a variable pressed against its row, and one in no row.
        (
            {"a": BIT, "s": (0, 2, float), "t": (*FREE, float), "w": (-1.5, 4, float)},
            [({"a": 3, "s": -1}, -math.inf, 1.5), ({"t": 2, "a": -1}, 0, math.inf)],
            {"a": -2, "t": 1, "w": 1},
            {"a": 1, "s": 1.5, "t": 0.5, "w": -1.5},
        ),
    ],
)
def test_answers_come_back_in_the_users_variables(variables, rows, objective, best, tmp_path):
    model = program_of(variables, rows, objective).to_model()
    settings = {"folder": tmp_path, "tracking": {"enabled": False}}
    [result] = run(model, ansatz="auto", optimizer="natural", **settings)
    assert (result.best_values, result.gap) == (best, 0)
    lines = (tmp_path / "solution.csv").read_text().split()
    assert lines[1:] == [f"{name},{best.get(name, 0)}" for name in variables]


@pytest.mark.parametrize(
    ("rows", "variable", "message"),
    [
        ([], (-math.inf, 3, int), 'unbounded, .* "z" can fall without limit'),
        ([({"z": 2}, 4.5, 5.5)], (0, 9, int), "infeasible: row 1 can never hold"),
        ([({"z": math.nan}, 0, 1)], BIT, "NaN"),
        ([({"y": 1}, 0, 1)], BIT, 'no variable "y"'),
    ],
)
def test_what_cannot_be_rewritten_is_named(rows, variable, message):
    with pytest.raises(InputError, match=message):
        program_of({"a": BIT, "z": variable}, rows, {"z": 1}).to_model()


def test_a_model_of_bits_stays_a_plain_one():
    model = program_of({"a": BIT, "b": BIT}, [({"a": 1, "b": 2}, 1, 2)], {("a", "b"): 1}).to_model()
    assert (type(model), oracles.feasible_set(model)) == (Model, {(1, 0), (0, 1)})


def test_a_slip_in_the_rewriting_cannot_hide():
    model = program_of({"n": (0, 3, int)}, [({("n", "n"): 1, "n": -3}, -1, 9)], {"n": 1}).to_model()
    assert model.broken(model.encode([1])) == ["row 1 is -2, below -1"]
    model.written.rows[0].lower = 1
    with pytest.raises(RuntimeError, match="row 1 is 0, below 1"):
        run(model, ansatz="auto", optimizer="natural", reference={"time_limit": 0})


@pytest.mark.parametrize("text", [False, True])
def test_a_program_of_numpy_values_is_loaded_back(text):
    program = Program("maximize")
    for name, integer in zip(np.array(["chairs", "spare"]), np.array([True, False]), strict=True):
        program.add_variable(name, np.int64(0), np.float32(7), integer=integer)
    program.add_row({"chairs": np.int8(2), "spare": 1}, np.int32(7), 7)
    model = program.to_model()
    saved = json.dumps(to_data(model))
    if text:  # As version 0.2.0 wrote them.
        saved = saved.replace("true, false]", '"True", false]').replace("false, f", '"False", f')
    assert from_data(json.loads(saved)).values([1, 0]) == {"chairs": 1, "spare": 5}


def test_a_model_does_not_change_with_its_program():
    program = program_of({"n": (0, 3, int)}, [], {"n": 1})
    model = program.to_model()
    before = json.dumps(to_data(model))
    program.add_variable("more")
    program.add_row({"n": 1}, upper=1)
    program.set_objective({"n": 2})
    assert json.dumps(to_data(model)) == before


def points_of(model):
    found = [*oracles.feasible_set(model)]
    assert all(map(model.is_feasible, found))
    return {tuple(model.values(bits).values()) for bits in found}


def test_the_slack_of_an_indicator_that_is_off_stays_within_its_bounds():
    program = program_of({"x": (0, 7, int), "on": BIT, "spare": (0, 2, float)}, [], {"x": -1})
    program.add_row({"x": 1, "spare": 1}, 3, 3, when=("on", 1))
    off = {(x, 0, min(max(3 - x, 0), 2)) for x in range(8)}
    assert points_of(program.to_model()) == off | {(1, 1, 2), (2, 1, 1), (3, 1, 0)}


@pytest.mark.parametrize("value", [0, 1, 3, -2.5])
def test_an_sos1_set_may_hold_a_fixed_variable(value):
    program = program_of({"x": (value, value, float), "y": (0, 2, int)}, [], {"y": -1})
    program.add_sos1("xy")
    model = program.to_model()
    assert points_of(model) == {(value, y) for y in range(3) if not value * y}
    assert model.cost(Instance(model).solve_exactly(10)) == (0 if value else -2)


@pytest.mark.parametrize(
    ("bounds", "value"),
    [(FREE, 0), ((0, math.inf), 0), ((1.5, math.inf), 2), ((-math.inf, -3), -3)],
)
def test_an_integer_that_nothing_uses_needs_no_bounds(bounds, value):
    model = program_of({"a": BIT, "idle": (*bounds, int)}, [], {"a": -1, "idle": 0}).to_model()
    assert model.variables == ("a",)
    assert model.values(Instance(model).solve_exactly(10)) == {"a": 1, "idle": value}


@pytest.mark.parametrize("value", [0, 1, 2.5])
def test_the_exact_solver_takes_a_fixed_variable_at_its_value(value):
    variables = {"n": (3, 9, int), "fixed": (value, value, float)}
    model = program_of(variables, [({"n": 1, "fixed": 2}, 0, 8)], {"n": -1}).to_model()
    assert model.cost(Instance(model).solve_exactly(10)) == 2 * value - 8
