"""Files as modelling tools write them, from start to end. The costs are SCIP's or HiGHS's."""

from pathlib import Path

import pytest

from framework import InputError, run

FILES = Path(__file__).with_name("programs")


def solve(name, **settings):
    problem = {"name": "program", "file": FILES / name}
    return run(problem, ansatz="auto", optimizer="natural", evaluations=150, **settings)[0]


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        *(("whole_numbers.lp", 26), ("continuous_slack.lp", 30), ("constant_column.mps", 16)),
        *(("linear_objvar.lp", 7), ("gurobi_range.mps", 7), ("bounds_order.mps", -3)),
        *(("indicator.lp", 9), ("quadratic_row.lp", 8), ("pulp_sos.lp", 5), ("pulp_empty.lp", 7)),
        *(("pulp_name_bin.lp", 7), ("dimod_noobj.lp", 0), ("capacitated_4x10.lp", 382)),
        *(("capacitated_5x15.lp", 527), ("pmedian_10x20.lp", 305), ("nurses_5x7x3.lp", 34)),
        *(("nurses_8x7x3.lp", 18), ("assign_noself_20.lp", 82)),
    ],
)
def test_the_trained_circuit_gives_the_optimum(name, cost):
    result = solve(name)
    assert (result.best_cost, result.optimum) == (cost, cost)
    assert (result.feasible_probability, result.optimal_probability) == (1, 1)


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        *(("shift_cover.lp", 354), ("makespan_whole.lp", 32), ("makespan_hours.lp", 7.9)),
        *(("overtime.lp", 1277.75), ("deviations.lp", 2.7), ("median_shares.lp", 240)),
        *(("tour_mtz.lp", 49), ("job_shop.lp", 12.5), ("lot_sizing.lp", 1101.225)),
        *(("depots_flows.lp", 881.25), ("fixed_charge.mps", 177.5), ("free_variable.lp", -8.75)),
        ("after_endata.mps", 29),
    ],
)
def test_continuous_variables_and_integers_with_no_bound(name, cost, caplog):
    result = solve(name)
    assert (result.best_cost, result.optimum, result.optimal_probability) == (cost, cost, 1)
    left_out = [
        'the text after ENDATA is left out, from "IMPORTANCES"' in one
        for one in caplog.messages
        if "Compiling" not in one
    ]
    assert left_out == [True] * ("endata" in name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("feed_mix.lp", "no binary or integer variable.* linear program"),
        ("resale.lp", 'unbounded, .* "sold" can rise'),
        ("conflict_rows.lp", ": energy_pledge, spring_crew, nesting_season. Relax"),
        ("conflict_whole.lp", ": exact_seats, licensed_drivers, narrow_bridge. Relax"),
    ],
)
def test_a_model_with_no_answer_is_told_why(name, message):
    with pytest.raises(InputError, match=message):
        solve(name)


def test_integers_that_follow_the_bits_can_be_left_to_the_completion(data):
    file = data / "models/network05.lp.xz"
    problem = {"name": "program", "file": file, "complete_integers": True}
    [result] = run(problem, ansatz="auto", optimizer="natural", evaluations=50)
    assert (result.variables, result.best_cost, result.gap) == (20, 65500, 0)
    assert all(isinstance(value, int) for value in result.best_values.values())


def test_a_variable_on_the_right_is_refused():
    with pytest.raises(InputError, match=r"line 4: .* on the right"):
        solve("rhs_variable.lp")


def test_the_summary_speaks_of_the_users_variables(in_process, capsys):
    file = f"problem.file={FILES / 'whole_numbers.lp'}"
    in_process("experiment=solve", "problem=program", file, "tracking.enabled=false")
    assert "chairs = 4, swing = -2" in capsys.readouterr().out


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        *(("gap6-0.lp", 525), ("sppnw41.lp", 11307), ("myciel4.lp", 5), ("labs010.lp.xz", 13)),
        *(("bhD-03-001.lp.xz", 5), ("gt2.mps", 21166), ("../programs/p0033.mps", 3089)),
    ],
)
def test_published_optima(data, name, optimum):
    result = solve(data / "models" / name, reference={"optimum": optimum})
    assert (result.gap, result.feasible_probability, result.optimal_probability) == (0, 1, 1)
