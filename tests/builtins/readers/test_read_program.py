import bz2
import gzip
import lzma
import math
from itertools import permutations, product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from framework import InputError, Instance
from fvqc_builtins.readers import read_program
from fvqc_builtins.readers.programs import scip

# One model as several programs write it: maximise 7 + 2a + 3b - c + 4ab, where 1 ≤ a + b + c ≤ 2.
GUROBI = r"""\ Model test
Maximize
  2 x[a,1] + 3 x[b,-2] - x[c] + 7 Constant + [ 8 x[a,1] * x[b,-2] ] / 2
Subject To
 c[0]: x[a,1] + x[b,-2] + x[c] + Rgc[0] = 2
Bounds
 Rgc[0] <= 1
 Constant = 1
Binaries
 x[a,1] x[b,-2] x[c]
End
"""
CPLEX = r"""\ENCODING=ISO-8859-1
Maximize
 obj: a + 3 b - c + [ 2 a^2 + 8 a*b ]/2 + 7
Subject To
 c1: a + b + c- Rgc1 = 2
Bounds
 0 <= a <= 1
 -1 <= Rgc1 <= 0
Binaries
 a b c
End
"""
ZIMPL = """Maximize
 obj:  +2 x#1 +3 x#2 - x#3 + [ +8 x#1 * x#2 ]/2 +7
Subject to
 c1_1:
  + x#1 + x#2 + x#3 <= 2
 c1_2:
  + x#1 + x#2 + x#3 >= 1
Bounds
 0 <= x#1 <= 1
 0 <= x#2 <= 1
 0 <= x#3 <= 1
General
 x#1
 x#2
 x#3
End
"""
SCIP = """Maximize
 Obj: +2 a +3 b -1 c +1 quadobjvar +7
Subject to
 lo: +1 a +1 b +1 c >= +1
 hi: +1 a +1 b +1 c <= +2
 quadobj: -1 quadobjvar + [ +4 a * b ] >= +0
Bounds
 quadobjvar free
Binaries
 a b c
End
"""
TYPED = """MAXIMISE 3 + a + a + 3b - [ -8 a*b ]/2 - c + 4
s.t.
 0.5 a + b + c + 0.5 a >= 1  \\ a comes twice
Lazy Constraints
 2nd: a+b+c<=2
bin a b c
end"""
MPS = """NAME test
OBJSENSE
    MAX
ROWS
 N  obj
 L  size
COLUMNS
    M  'MARKER'  'INTORG'
    a  obj  2  size  1
    b  obj  3  size  1
    c  obj  -1
    c  size  1
    M  'MARKER'  'INTEND'
RHS
    rhs  size  2  obj  -7
RANGES
    rng  size  1
BOUNDS
 UP bnd  a  1
 BV bnd  b
 UI bnd  c  1
QUADOBJ
    a  b  4
ENDATA
"""
SENSE = "OBJSENSE\n    MAX\n"
WRITTEN = {
    "Gurobi": GUROBI,
    "CPLEX": CPLEX,
    "Zimpl": ZIMPL,
    "SCIP": SCIP,
    "typed": TYPED,
    "MPS": MPS,
    "PuLP's comment": "*SENSE:Maximize\n" + MPS.replace(SENSE, ""),
    "PuLP's OBJSENSE": SENSE + MPS.replace(SENSE, ""),
    "OBJSENSE on one line": MPS.replace(SENSE, "OBJSENSE MAXIMIZE\n"),
    "OBJSENSE below ROWS": MPS.replace(SENSE, "").replace("COLUMNS", SENSE + "COLUMNS"),
    "OBJSENSE last": MPS.replace(SENSE, "").replace("ENDATA", SENSE + "ENDATA"),
    "OBJNAME last": MPS.replace(" N ", " N other\n N ").replace("ENDATA", "OBJNAME obj\nENDATA"),
    "lower bounds last": MPS.replace("QUADOBJ", " LO bnd a 0\n LI bnd c 0\n LO bnd b 0\nQUADOBJ"),
    "a variable named bin": CPLEX.replace(" a b c", "a\nbin\nc")
    .replace(" b ", " bin ")
    .replace("*b", "*bin"),
    "QMATRIX": MPS.replace("QUADOBJ", "QMATRIX\n    b  a  4"),
    "no set names": MPS.replace("rhs", "").replace("rng", "").replace("bnd", ""),
    "range on an equality": MPS.replace(" L ", " E ").replace("rng  size  1", "rng  size  -1"),
}
SMALL = "Minimize\n obj: x + 2 y\nSubject To\n cover: x + y >= 1\nBinaries\n x y\nEnd\n"


def matrix(model):
    rows = np.zeros((len(model.constraints), len(model.variables)))
    for row, constraint in zip(rows, model.constraints, strict=True):
        row[list(constraint.terms)] = list(constraint.terms.values())
    lower, upper = np.array([(row.lower, row.upper) for row in model.constraints]).T
    return rows, lower, upper


def check_meaning(model):
    assert (model.sense, len(model.variables)) == ("maximize", 3)
    for a, b, c in product([0, 1], repeat=3):
        assert model.cost([a, b, c]) == 7 + 2 * a + 3 * b - c + 4 * a * b
        assert model.is_feasible([a, b, c]) == (1 <= a + b + c <= 2)


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize("writer", WRITTEN)
def test_writers(save, writer):
    check_meaning(read_program(save(WRITTEN[writer], "model")))


def test_a_resaved_file_through_the_real_child(save, capfd):
    text = GUROBI.replace("x[c]", "x[Zürich]").replace("\n", "\r\n")
    model = read_program(save(gzip.compress(text.encode("utf-16")), "my model.LP.gz"))
    check_meaning(model)
    assert model.variables == ("x[a,1]", "x[b,-2]", "x[Zürich]")
    assert model.constraints[0].name == "c[0]"
    assert capfd.readouterr() == ("", "")


def test_the_error_of_the_real_child_is_one_message(save, capfd):
    with pytest.raises(InputError, match=r'line 4: expected sign.*"cover: x y >= 1"') as caught:
        read_program(save(SMALL.replace("x + y", "x y")))
    assert "\n" not in str(caught.value)
    assert capfd.readouterr() == ("", "")


def test_a_dying_child_is_an_input_error(save, monkeypatch):
    monkeypatch.setattr(scip, "__file__", save("import os; os._exit(139)", "dies.py"))
    with pytest.raises(InputError, match="SCIP's reader stopped"):
        read_program(save(SMALL))


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(5))
def test_random_models_that_scip_wrote(tmp_path, suffix, seed):
    import pyscipopt

    rng = np.random.default_rng(seed)
    costs, rows = rng.integers(1, 40, 5) / 4, rng.integers(-8, 9, (3, 5)) / 2
    lower, upper = rng.integers(-4, 1, 3), rng.integers(0, 5, 3)
    sense = ["minimize", "maximize"][seed % 2]
    source = pyscipopt.Model()
    source.hideOutput()
    bits = [source.addVar(f"x{index}", "B") for index in range(5)]
    source.setObjective(costs @ np.array(bits) + float(costs.sum()), sense)
    for row, least, most in zip(rows, lower, upper, strict=True):
        source.addCons(float(least) <= (row @ np.array(bits) <= float(most)))
    source.writeProblem(str(tmp_path / f"model.{suffix}"), verbose=False)
    model = read_program(str(tmp_path / f"model.{suffix}"))
    assert (model.variables, model.sense) == (("x0", "x1", "x2", "x3", "x4"), sense)
    for solution in product([0, 1], repeat=5):
        sums = rows @ solution
        assert model.cost(solution) == costs.sum() + costs @ solution
        assert model.is_feasible(solution) == all((lower <= sums) & (sums <= upper))


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize("seed", range(4))
def test_random_quadratic_objectives(save, seed):
    rng = np.random.default_rng(seed)
    linear, square = rng.integers(-9, 10, 4), rng.integers(-9, 10, (4, 4))
    sense = ["Min", "Max"][seed % 2]
    terms = " ".join(f"{cost:+} x{i}" for i, cost in enumerate(linear))
    products = " ".join(
        f"{cost:+} x{i} {'^ 2' if i == j else f'* x{j}'}" for (i, j), cost in np.ndenumerate(square)
    )
    lp = f"{sense}\n {terms} + [ {products} ] / 2\nst\nBinary\n x0 x1 x2 x3\nEnd"
    mps = [
        *("NAME", f"OBJSENSE {sense}", "ROWS", " N obj", "COLUMNS"),
        *(f" x{i} obj {cost}" for i, cost in enumerate(linear)),
        *("BOUNDS", " BV x0", " BV x1", " BV x2", " BV x3", "QMATRIX"),
        *(f" x{i} x{j} {cost}" for (i, j), cost in np.ndenumerate((square + square.T) / 2)),
        "ENDATA",
    ]
    for text in (lp, "\n".join(mps)):
        model = read_program(save(text))
        for bits in product([0, 1], repeat=4):
            assert model.cost(bits) == linear @ bits + bits @ square @ bits / 2


@pytest.mark.usefixtures("scip_in_process")
def test_order_and_fixed_unused_and_tiny(save):
    model = read_program(
        save(
            "Minimize\n OBJ: z + 1e-12 a + __dummy + m\nSubject To\nBounds\n __dummy = 0\n z = 1\n"
            " m = 0\n a <= 1\nGenerals\n a z\nBinaries\n unused\nEnd"
        )
    )
    assert model.variables == ("z", "a", "m", "unused")
    assert model.cost([0, 1, 0, 0]) == 1e-12
    fixed = [(row.terms, row.lower, row.upper) for row in model.constraints]
    assert fixed == [({0: 1}, 1, 1), ({2: 1}, 0, 0)]


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SMALL, "End\n", "", "does not end with End"),
        (SMALL, "End\n", "End\n z\n", 'line 8: "z" follows End'),
        (SMALL, "Binaries\n x y\n", "", "no binary or integer variable"),
        (SMALL, "Binaries", "Bounds\n x >= 2\nBinaries", "is infeasible"),
        (SMALL, "2 y", "nan y", 'line 2: "nan" is not a number'),
        (SMALL, "2 y", "inf y", 'line 2: "inf" is not a number'),
        (SMALL, "2 y", "[ 2 x * y ]", 'line 2: a quadratic part must end in "] / 2"'),
        (SMALL, "Minimize", "Minimze", 'line 1: "Minimze" begins neither'),
        (SMALL, "Subject To", "", "line 4: a constraint stands in the objective"),
        (SMALL, "Subject To", "Maximize\n x\nSubject To", "several objectives"),
        (SMALL, "End", "Semis\n x\nEnd", '"x" is a semi-continuous variable'),
        (SMALL, "End", "General Constraints\n g: x = OR ( y )\nEnd", "a general constraint"),
        (SMALL, "End", "SOS\n pick: S2:: x:1 y:2\nEnd", "an SOS constraint of type 2"),
        (SMALL, "End", "SOS\n pick: S1:: x:1 z:2\nEnd", 'line 8: "z" is not in the model'),
        (SMALL, "End", "SOS\n x y\nEnd", "line 8: .* is not like"),
        (SMALL, "x + y", "z = 1 -> y", 'switched by "z"'),
        (SMALL, "x + y", "x = 2 -> y", "line 4: an indicator must begin"),
        (SMALL, "+ y >= 1", ">= 1 - y\n - x >= -1", "line 4: .* on the right"),
        (SMALL, "+ y >= 1", ">= y", "line 4: .* on the right"),
        (SMALL.replace("2 y", "gen + y"), " x y", " x y\n gen", "both a variable and a keyword"),
        (MPS, "ENDATA", "INDICATORS\n IF sise a 1\nENDATA", '"sise" is not in ROWS'),
        (MPS, "ENDATA", "SOS\n S2 SOS pick\nENDATA", "of type 2"),
        (MPS, "BV bnd  b", "FX bnd  bb 0", '"bb" is not in COLUMNS'),
        (MPS, "ROWS", "OBJNAME\n profit\nROWS", 'line 5: "profit" is not in ROWS'),
        (MPS, "ROWS", "OBJNAME size\nROWS", '"size" is no N row'),
        (MPS, "ENDATA", "", "does not end with ENDATA"),
        (MPS, "obj  3", "obj  NaN", 'line 10: "NaN" is not a number'),
        (MPS, "obj  3", "obj  3,5", 'line 10: "3,5" is not a number'),
        (MPS, "c  size", "c  sise", 'line 12: "sise" is not in ROWS'),
        (MPS, " L  size", " L", "line 6: .* no valid entry of ROWS"),
        (MPS, "c  size", "a  size", "line 12: .*<a>"),
        (MPS, "BV bnd", "BV other", "two sets of values"),
    ],
    ids=lambda value: value[:20],
)
def test_faults(save, text, old, new, message):
    assert old in text
    with pytest.raises(InputError, match=message):
        read_program(save(text.replace(old, new)))


@pytest.mark.usefixtures("scip_in_process")
def test_example(examples):
    model = read_program(str(examples / "knapsack.lp"))
    assert (model.variables[0], len(model.variables), model.sense) == ("tent", 10, "maximize")
    assert (model.cost([1] * 10), model.constraints[0].upper) == (464, 7.5)


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("p0033.mps", 3089),
        ("stein15.mps.gz", 9),
        ("lseu.mps", 1120),
        ("stein27_inf.lp", math.inf),
        ("karate.lp", 20),
        ("knapsack.lp", 3356),
        ("lockbox.lp", 242),
    ],
)
def test_published_optima(data, name, optimum):
    model = read_program(str(data / "programs" / name))
    costs = [model.sign * model.cost(unit) for unit in np.eye(len(model.variables))]
    rows = LinearConstraint(*matrix(model))
    result = milp(costs, constraints=rows, integrality=1, bounds=Bounds(0, 1))
    assert (model.sign * result.fun if result.success else math.inf) == pytest.approx(optimum)


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize(
    ("name", "count"), [("stein9.mps", 172), ("farm.lp", 2380), ("knapsack.lp", 338)]
)
def test_published_counts(data, name, count):
    rows, lower, upper = matrix(read_program(str(data / "programs" / name)))
    sums = (np.arange(2 ** rows.shape[1])[:, None] >> np.arange(rows.shape[1]) & 1) @ rows.T
    assert np.all((lower <= sums) & (sums <= upper), axis=1).sum() == count


@pytest.mark.usefixtures("scip_in_process")
def test_published_quadratic_and_integer_files(data):
    model = read_program(str(data / "programs" / "farm_qubo.lp"))
    bits = (np.arange(2**17)[:, None] >> np.arange(17) & 1).astype(bool)
    assert (bits[:, model.objective.pairs].all(axis=2) @ model.objective.coefficients).max() == 10
    model = read_program(str(data / "programs" / "not-binary" / "op_ip1.lp"))
    assert model.cost(Instance(model).solve_exactly(10)) == 6


LAZY_LP = """Maximize
 x + y + z
Subject To
Lazy Constraints 2
 x + y <= 1
Lazy Constraints 3
 y + z <= 1
Binaries
 x y z
End
"""
LAZY_MPS = """NAME lazy
ROWS
 N obj
LAZYCONS 2
 L a
LAZYCONS 3
 L b
COLUMNS
 x obj 1 a 1
 y a 1 b 1
 z b 1
RHS
 rhs a 1 b 1
BOUNDS
 BV set x
 BV set y
 BV set z
ENDATA
"""


@pytest.mark.parametrize("text", [LAZY_LP, LAZY_MPS], ids=["LP", "MPS"])
def test_the_level_of_lazy_constraints_is_no_coefficient(save, text):
    rows = read_program(save(text, "model")).constraints
    assert [(row.terms, row.upper) for row in rows] == [({0: 1, 1: 1}, 1), ({1: 1, 2: 1}, 1)]


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize("library", [gzip, lzma, bz2], ids=["gzip", "xz", "bzip2"])
def test_compressed_files(save, library):
    packed = library.compress(MPS.encode())
    check_meaning(read_program(save(packed, "model")))
    with pytest.raises(InputError, match="cut-off or damaged"):
        read_program(save(packed[:-20], "model"))
    with pytest.raises(InputError, match="over the limit"):
        read_program(save(library.compress(bytes(2**20)) * 65, "model"))


LOGICAL_LP = """Subject To
 few:
 z = 0 -> a + b <= 1
 few: a + n >= 1
SOS
 one:
 S1:: b:1
 n : 2
Bounds
 n <= 2
Binaries
 z a b
Generals
 n
End
"""
LOGICAL_MPS = """NAME
ROWS
 N obj
 L few
 G some
COLUMNS
 z obj 0
 a few 1 some 1
 b few 1
 n some 1
RHS
 rhs few 1 some 1
BOUNDS
 BV set z
 BV set a
 BV set b
 UI set n 2
SOS
 S1 SOS one 1
    one b 1
    n:2
INDICATORS
 IF few z 0
ENDATA
"""


@pytest.mark.usefixtures("scip_in_process")
@pytest.mark.parametrize("text", [LOGICAL_LP, LOGICAL_MPS], ids=["LP", "MPS"])
def test_indicators_sets_and_no_objective(save, text):
    model = read_program(save(text, "model"))
    feasible = filter(model.is_feasible, product([0, 1], repeat=len(model.variables)))
    assert sorted(tuple(model.values(bits).values()) for bits in feasible) == [
        (z, a, b, n)
        for z, a, b, n in product([0, 1], [0, 1], [0, 1], [0, 1, 2])
        if (z or a + b <= 1) and a + n >= 1 and not (b and n)
    ]


@pytest.mark.usefixtures("scip_in_process")
def test_the_sections_after_columns_may_come_in_any_order(save):
    head = "NAME t\nROWS\n N cost\n L load\nCOLUMNS\n x cost 1 load 1\n y cost 2 load 1\n"
    sections = [
        "RHS\n side load 5\n",
        "RANGES\n span load 2\n",
        "BOUNDS\n UI limit x 3\n UI limit y 3\n",
        "QUADOBJ\n x y 1\n",
    ]
    meant = {(x, y): x + 2 * y + x * y for x, y in product(range(4), repeat=2) if 3 <= x + y <= 5}
    for order in permutations(sections):
        model = read_program(save(head + "".join(order) + "ENDATA\n"))
        every = (np.array(bits, bool) for bits in product([0, 1], repeat=len(model.variables)))
        feasible = [bits for bits in every if not model.broken(bits)]
        assert {tuple(model.values(bits).values()): model.cost(bits) for bits in feasible} == meant
