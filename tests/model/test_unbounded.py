"""Integers with no bound, and the conflicts of infeasible models, against brute force."""

import itertools
import math
import re

import numpy as np
import pytest

import framework
from framework import Constraint, Infeasible, InputError, Model, Program

INF = math.inf


def program_of(bounds, rows, objective=(), sense="minimize"):
    program = Program(sense)
    for name, own in bounds.items():
        program.add_variable(name, *own)
    for at, row in enumerate(rows):
        program.add_row(*row, f"r{at}")
    program.set_objective(dict(objective))
    return program


def meeting(rows, ranges):
    """The points of a grid that meet all the rows, as a column for each name."""
    grid = dict(zip(ranges, np.array([*itertools.product(*ranges.values())]).T, strict=True))
    met = np.ones(math.prod(map(len, ranges.values())), bool)
    for terms, lower, upper in rows:
        total = sum(factor * grid[name] for name, factor in terms.items())
        met &= (lower <= total) & (total <= upper)
    return {name: column[met] for name, column in grid.items()}


def random_rows(rng, names, count):
    for _ in range(count):
        terms = {str(v): int(rng.choice([-2, -1, 1, 2, 3])) for v in rng.choice(names, 2, False)}
        side = int(rng.integers(-2, 7))
        yield terms, *[(side, INF), (side, INF), (-INF, side), (side, side)][rng.integers(4)]


def test_a_bound_that_is_said_to_be_proved_loses_no_optimum():
    proved = 0
    for rng in map(np.random.default_rng, range(150)):
        bounds = {"x": (0, INF), "y": (-INF, INF) if rng.random() < 0.3 else (1, INF), "z": (0, 3)}
        rows, costs = (
            [*random_rows(rng, [*bounds], 3)],
            dict(zip(bounds, rng.integers(0, 5, 3), strict=True)),
        )
        try:
            model = program_of(bounds, rows, costs).to_model()
        except InputError:
            continue
        notes = getattr(model, "notes", list)()
        if len(notes) != 1 or not notes[0].startswith("Added"):
            continue
        wide = {
            v: range(int(max(low, -50)), int(min(high, 50)) + 1)
            for v, (low, high) in bounds.items()
        }
        points, size = meeting(rows, wide), len(model.variables)
        shots = filter(model.is_feasible, itertools.product((0, 1), repeat=size))
        best = min(sum(costs[v] * points[v] for v in costs), default=None)
        assert min(map(model.cost, shots), default=None) == best
        proved += 1
    assert proved > 20


def gears():
    """The relaxation is at 0, and the whole optimum at (23, 17)."""
    rows = [({"x": 17, "y": -23}, 0, 0), ({"x": 1, "off": 100}, 0.01, INF)]
    return program_of({"x": (0, INF), "y": (0, INF), "off": (0, 1)}, rows, {"x": 1, "off": 500})


def test_an_assumed_bound_is_said_and_shows_as_a_gap(caplog):
    result = framework.solve(gears(), evaluations=50)
    assert "Assumed x ≤ 15, y ≤ 15, as no bound could be proved" in caplog.text
    assert result.read == ["Assumed, with no proof: x ≤ 15, y ≤ 15"]
    assert (result.best_cost, result.optimum, result.optimal_probability) == (500, 23, 0)


@pytest.mark.parametrize(("bound", "touches"), [(23, True), (40, False)])
def test_the_bound_can_be_given_and_an_answer_on_it_is_warned_of(bound, touches, tmp_path):
    model = gears().to_model(integer_bound=bound)
    result = framework.solve(model, evaluations=50, folder=tmp_path)
    assert (result.best_values, result.gap) == ({"x": 23, "y": 17}, 0)
    assert ["touches the assumed bound x ≤ 23" in one for one in result.caveats] == [True] * touches
    assert framework.load(tmp_path)[0].sample(1)[0]["cost"] == 23


def test_a_model_that_only_the_assumed_bounds_make_infeasible_is_not_called_so():
    program = gears()
    program.add_row({"off": 2}, upper=1)
    with pytest.raises(InputError, match=r"has solutions, but none within .*integer_bound"):
        framework.solve(program)


def test_an_unbounded_model_is_told_so():
    rows = [({"x": 2, "y": -3}, -INF, 1)]
    with pytest.raises(InputError, match=r'unbounded, .* "x" can rise without limit'):
        program_of({"x": (0, INF), "y": (0, INF)}, rows, {"x": 2, "y": -1}, "maximize").to_model()


@pytest.mark.parametrize("first", [0, 40])
def test_the_conflict_is_infeasible_and_irreducible(first):
    bounds, named = {"a": (0, 1), "m": (0, 4), "n": (-2, 3)}, 0

    def can_hold(parts):
        ends = {v: list(own if v == "a" else (-25, 25)) for v, own in bounds.items()}
        for name, sign, value in (part.split() for part in parts if " " in part):
            ends[name][sign == "≤"] = int(value)
        kept = [rows[int(part[1:])] for part in parts if " " not in part]
        return len(meeting(kept, {v: range(low, high + 1) for v, (low, high) in ends.items()})["a"])

    for rng in map(np.random.default_rng, range(first, first + 40)):
        rows = [*random_rows(rng, [*bounds], 4)]
        if len(meeting(rows, {v: range(low, high + 1) for v, (low, high) in bounds.items()})["a"]):
            continue
        with pytest.raises(InputError, match="infeasible") as caught:
            framework.solve(program_of(bounds, rows), evaluations=5)
        parts = re.findall(r"r\d|\w [≤≥] -?\d", str(caught.value))
        assert not can_hold(parts), (rows, caught.value)
        assert all(can_hold([one for one in parts if one != spared]) for spared in parts), (
            rows,
            parts,
        )
        named += 1
    assert named > 10


@pytest.mark.parametrize(
    "settings", [{}, {"ansatz": "guided"}, {"ansatz": "layered"}, {"baseline": "uniform"}], ids=str
)
def test_an_odd_cycle_is_named_whoever_meets_it(settings):
    pairs = [Constraint({a: 1, b: 1}, 1, 1, a + b) for a, b in ("ab", "bc", "cd", "ca")]
    with pytest.raises(Infeasible, match=r"These 3 conflict, .*: ab, bc, ca\. Relax"):
        framework.run(Model([*"abcd"], constraints=pairs), **settings)
