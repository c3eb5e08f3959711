"""Problems find what they need in a file, or say which problem it suits."""

import openpyxl
import oracles
import pytest

from framework import InputError


def test_a_workbooks_sheet_of_fixed_costs_is_found_and_matched_by_name(tmp_path):
    book = openpyxl.Workbook()
    book.active.title, costs = "Fixed costs", book.create_sheet("Transport")
    for row in (["Selby", 20], ["Hull", 10]):
        book.active.append(row)
    for row in (["Depot", "Leeds", "York"], ["Hull", 1, 2], ["Selby", 3, 4]):
        costs.append(row)
    book.save(file := tmp_path / "depots.xlsx")
    assert oracles.instance("facility", file=file).pairs.linear().tolist() == [10, 20, 1, 3, 2, 4]
    assert oracles.instance("shift", file=file, fixed_costs=7).pairs.fixed.tolist() == [7, 7]


@pytest.mark.parametrize("heading", ["Coût fixe", "Costes fijos", "Costi fissi", "Vaste kosten"])
def test_fixed_costs_in_other_languages(tmp_path, heading):
    (file := tmp_path / "a.csv").write_text(f",A,{heading}\nx,1,8\ny,2,9\n", encoding="utf-8")
    assert oracles.instance("facility", file=file).pairs.fixed.tolist() == [8, 9]


def test_without_fixed_costs_the_message_shows_what_was_taken_for_customers(tmp_path):
    (file := tmp_path / "a.csv").write_text(",Leeds,Upkeep\nx,1,8\ny,2,9\n")
    with pytest.raises(InputError, match="counts as a customer: Leeds, Upkeep"):
        oracles.instance("facility", file=file)


@pytest.mark.parametrize(("name", "suited"), [("knapsack.lp", "program"), ("cities.csv", "tsp")])
def test_a_file_for_another_problem_names_it(pytestconfig, name, suited):
    with pytest.raises(InputError, match=f"problem={suited}"):
        oracles.instance("assignment", file=pytestconfig.rootpath / "examples" / name)
