import pytest
from omegaconf import OmegaConf

from framework import InputError
from fvqc_builtins.readers import read_values

NAMES = ("Ulm", "Köln", "Jena")
VALUES = [1200, 7.5, 30]


def test_numbers_and_lists():
    assert read_values(4, names=NAMES, count=3).tolist() == [4, 4, 4]
    assert read_values("4.5", names=None, count=2).tolist() == [4.5, 4.5]
    assert read_values(OmegaConf.create(VALUES), names=NAMES, count=3).tolist() == VALUES
    assert read_values(VALUES, names=None, count=None).tolist() == VALUES


@pytest.mark.parametrize(
    ("spec", "count", "message"),
    [
        ([1, 2], 3, "my.key has 2 values, not 3"),
        ([], None, "my.key has 0 values"),
        ([1, "many"], 2, 'my.key, item 2, is "many"'),
        ([[1], [2]], 2, "item 1"),
        (float("nan"), 2, 'my.key is "nan"'),
        (True, 2, 'my.key is "True"'),
        (5, None, "Use a list or a file"),
        ("absent.csv", 2, "absent.csv does not exist. Check my.key"),
    ],
)
def test_faulty_options(spec, count, message):
    with pytest.raises(InputError, match=message):
        read_values(spec, names=None, count=count, option="my.key")


@pytest.mark.parametrize(
    "text",
    [
        "1200\n7.5\n30",
        "Fixed cost\n1200\n7.5\n30",
        "Costs of 2030\n\nFixed cost\n1200\n7.5\n30",
        "Fixkosten\n1.200,0\n7,5\n30,0",
        "1200,0\n7,5\n30,0",
        "1 200\n7,5\n30",
        '"1,200"\n7.5\n30',
        "1200,7.5,30",
        "1200 7.5 30",
        "Fixed cost;1200;7,5;30",
        "Jena,Ulm,Köln\n30,1200,7.5",
        "Depot,Jena,Ulm,Köln\nFixed cost,30,1200,7.5",
        " JENA ,30\nulm,1200\nKo\u0308ln,7.5",
        "Rent;Depot\n30;Jena\n1200;Ulm\n7,5;Köln",
        "Depot,Capacity,Fixed cost\nJena,1,30\nUlm,2,1200\nKöln,3,7.5\nTotal,6,1237.5",
    ],
)
def test_tables(save, text):
    for count in (3, None):
        assert read_values(save(text), names=NAMES, count=count).tolist() == VALUES


def test_numbers_as_names(save):
    path = save("id,cost\n3,30\n1,1200\n2,7.5")
    assert read_values(path, names=None, count=3).tolist() == VALUES
    assert read_values(path, names=("2", "3", "1"), count=3).tolist() == [7.5, 30, 1200]


def test_the_sheet_of_fixed_costs_is_found(workbook):
    path = workbook(Costs=[[1, 2], [3, 4]], Fixed=list(zip(NAMES, VALUES, strict=True)))
    assert read_values(path, names=NAMES, count=3).tolist() == VALUES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2", "has 2 values, not 3"),
        ("Ulm,1\nKoln,2\nJena,3", 'row 2, column 1: "Koln" is not a name.* Should it be "Köln"'),
        ("Ulm,1\nJena,3", 'no value for "Köln"'),
        ("Ulm,1\nULM,2\nJena,3", "is also in row 1"),
        ("Ulm,1\nKöln,n/a\nJena,3", 'row 2, column 2: "n/a" is not a number. Fill it in.$'),
        ("1,200\n2,500\n3,100", "could be one number, or a name and a value"),
        ("1.200\n2.500\n900", "either a thousands mark or a decimal mark"),
        ("D,a,b\nUlm,1,2\nKöln,3,4\nJena,5,6", "has 2 columns that could be problem.fixed_costs"),
    ],
)
def test_faulty_tables(save, text, message):
    with pytest.raises(InputError, match=message):
        read_values(save(text), names=NAMES, count=3)
