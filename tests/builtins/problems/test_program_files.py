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
