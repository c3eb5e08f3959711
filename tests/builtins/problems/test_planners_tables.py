"""Tables as planners write them give the optimum of the problem that they mean, or a message."""

import math
import re
import shlex

import oracles
import pytest
import yaml
from planning import best, plans, tours

from framework import InputError

X = None
INF = math.inf
SITES = [[4, 6, 9], [5, 4, 7], [6, 3, 4]]
FIXED, ROOM, DEMAND = [90, 75, 82], [100, 80, 120], [60, 70, 50]
CAPACITATED = plans(SITES, FIXED, ROOM, DEMAND)
UNIT_COSTS = [[cost * units for cost, units in zip(row, DEMAND, strict=True)] for row in SITES]
CREW = [[12, 7, 9], [9, 8, 11], [14, 10, 6]]
FREE = [[0, 0, X], [X, 0, 0], [0, X, 0], [0, 0, 0]]
ROADS = [[0, 4, X, 6], [4, 0, 5, 1], [X, 5, 0, 2], [6, 1, 2, 0]]
SPOTS = [(0, 0), (6, 8), (3, 4), (9, 1)]
APART = [[math.dist(one, other) for other in SPOTS] for one in SPOTS]


def staffed(costs, limits=None, **more):
    return plans(costs, limits=limits or [1] * len(costs), **more)


# The problem, the table, the options or the advice to follow, and the plans that are meant.
TABLES = {
    "textbook transport table": (
        "facility",
        "From/To,Leeds,York,Hull,Supply,Fixed cost\nWakefield,4,6,9,100,90\nSelby,5,4,7,80,75\n"
        "Goole,6,3,4,120,82\nDemand,60,70,50,180,",
        {"per_unit": True},
        plans(UNIT_COSTS, FIXED, ROOM, DEMAND),
    ),
    "title that says per pallet": (
        "facility",
        "Haulage rates in £ per pallet\n\n"
        "DC,Annual fixed cost (£),Throughput limit (pallets),Leeds,"
        "York,Hull\nWakefield,90,100,4,6,9\nSelby,75,80,5,4,7\nGoole,82,120,6,3,4\n"
        "Pallets required,,,60,70,50",
        "follow",
        plans(UNIT_COSTS, FIXED, ROOM, DEMAND),
    ),
    "German": (
        "facility",
        "Standort;Köln;Bonn;Essen;Fixkosten;Lagerkapazität\n"
        "Neuss;4,00 €;6,00 €;9,00 €;90,00 €;100\n"
        "Hagen;5,00 €;4,00 €;7,00 €;75,00 €;80\nDüren;6,00 €;3,00 €;4,00 €;82,00 €;120\n"
        "Wochenbedarf;60;70;50;;",
        {},
        CAPACITATED,
    ),
    "French, customers in the rows": (
        "facility",
        "Client;Lyon;Dijon;Tours;Demande hebdo\nParis;4;5;6;60\nNantes;6;4;3;70\nLille;9;7;4;50\n"
        "Coûts fixes;90;75;82;\nCapacité max.;100;80;120;",
        "follow",
        CAPACITATED,
    ),
    "Spanish pairs, customer first": (
        "facility",
        "Cliente,Almacén,Coste,Demanda,Capacidad,Coste fijo\nVigo,León,4,60,100,90\n"
        "Vigo,Soria,5,60,80,75\nVigo,Ávila,6,60,120,82\nLugo,León,6,70,100,90\n"
        "Lugo,Soria,4,70,80,75\nLugo,Ávila,3,70,120,82\nJaén,León,9,50,100,90\n"
        "Jaén,Soria,7,50,80,75\nJaén,Ávila,4,50,120,82",
        {},
        CAPACITATED,
    ),
    "database export": (
        "facility",
        "warehouse_id,store_id,shipping_cost,warehouse_capacity,store_demand,fixed_cost\n"
        "1,11,4,100,60,90\n1,12,6,100,70,90\n1,13,9,100,50,90\n2,11,5,80,60,75\n2,12,4,80,70,75\n"
        "2,13,7,80,50,75\n3,11,6,120,60,82\n3,12,3,120,70,82\n3,13,4,120,50,82",
        {},
        CAPACITATED,
    ),
    "codes, postcodes, demand on top and a total": (
        "facility",
        "Site code,Site,Postcode,Leeds,York,Hull,Fixed cost,Capacity\n"
        "Forecast demand,,,60,70,50,,\n"
        "W01,Wakefield,WF1 2AB,4,6,9,90,100\nW02,Selby,YO8 4PL,5,4,7,75,80\n"
        "W03,Goole,DN14 5AA,6,3,4,82,120\nTotal,,,15,13,20,247,300",
        {},
        CAPACITATED,
    ),
    "lanes that do not exist": (
        "facility",
        "Depot,Leeds,York,Hull,Opening cost\nWakefield,4,n/a,9,9\nSelby,n/a,4,n/a,7\n"
        "Goole,6,3,n/a,8",
        "follow",
        plans([[4, X, 9], [X, 4, X], [6, 3, X]], [9, 7, 8]),
    ),
    "margins less the fixed costs": (
        "facility",
        "Margin (£),Leeds,York,Hull,Fixed cost\nWakefield,40,(6),90,30\nSelby,50,40,£ -,25",
        {},
        plans([[40, -6, 90], [50, 40, 0]], [30, 25], sign=-1),
    ),
    "villages, each a candidate": (
        "facility",
        "Village,Easting,Northing\nAlder,0,0\nBirch,6,8\nCedar,3,4\nDamson,9,1",
        {"open_facilities": 2},
        plans(APART, [0] * 4, opened=2),
    ),
    "warehouses and shops on a map": (
        "facility",
        "Location,Kind,X,Y,Capacity,Demand,Fixed cost\nNorth,Warehouse,0,0,5,,3\n"
        "South,Warehouse,6,8,9,,4\nMall,Shop,3,4,,4,\nQuay,Shop,9,1,,6,",
        {},
        plans([row[2:] for row in APART[:2]], [3, 4], [5, 9], [4, 6]),
    ),
    "payroll numbers after the names": (
        "assignment",
        "Employee,Payroll #,Dept,Weld,Paint,Pack\nAnn,50412,Shop,12,7,9\nBob,49007,Shop,9,8,11\n"
        "Cy,51230,Yard,14,10,6",
        {},
        staffed(CREW),
    ),
    "hourly rate among the jobs": (
        "assignment",
        "Name,Hourly rate (£),Weld,Paint,Pack\nAnn,3,12,7,9\nBob,2,9,8,11\nCy,4,14,10,6",
        "follow",
        staffed(CREW),
    ),
    "skill ratings": (
        "assignment",
        "Skill ratings (10 = expert)\n\n,Weld,Paint,Pack\nAnn,12,7,9\nBob,9,8,11\nCy,14,10,6",
        "follow",
        staffed(CREW, sign=-1),
    ),
    "tasks in the rows": (
        "assignment",
        "Task,Ann,Bob,Max\nWeld,12,9,14\nPaint,7,8,10",
        "follow",
        staffed([row[:2] for row in CREW]),
    ),
    "crosses and a limit": (
        "assignment",
        "Technician,Boiler,Roof,Wiring,Drains,Max. jobs\nAnn,X,X,X,5,1\nBob,4,6,X,3,2\n"
        "Cy,5,2,7,X,2",
        {},
        staffed([[X, X, X, 5], [4, 6, X, 3], [5, 2, 7, X]], [1, 2, 2]),
    ),
    "costs beside a yes or no": (
        "assignment",
        "Driver,Route,Minutes,Qualified?\nAnn,North,12,yes\nAnn,South,7,no\nBob,North,9,yes\n"
        "Bob,South,18,yes",
        {},
        staffed([[12, X], [9, 18]]),
    ),
    "roster": (
        "shift",
        "Nurse,Mon early,Mon late,Tue early,Max shifts/week,Fixed cost\nAda,Yes,Yes,No,2,5\n"
        "Bo,No,Yes,Yes,1,4\nCy,yes,no,yes,2,6\nDi,Yes,Yes,Yes,3,9\nStaff needed,2,1,2,,",
        {},
        staffed(FREE, [2, 1, 2, 3], fixed=[5, 4, 6, 9], needed=[2, 1, 2]),
    ),
    "ticks and blanks under dates": (
        "shift",
        "Volunteer,03/06/2030,04/06/2030,05/06/2030\nAda,✓,✓,\nBo,,✓,✓\nCy,✓,,✓\nDi,✓,✓,✓",
        {"fixed_costs": 1, "per_worker": 2},
        staffed(FREE, [2] * 4, fixed=[1] * 4),
    ),
    "x as a tick": (
        "shift",
        ",Sat,Sun,Mon\nAda,x,x,\nBo,,x,x\nCy,x,,x\nDi,x,x,x",
        {"fixed_costs": [5, 4, 6, 9], "follow": True},
        staffed(FREE, fixed=[5, 4, 6, 9]),
    ),
    "Dutch roster": (
        "shift",
        "Medewerker;ma;di;wo;Vaste kosten;Max diensten\nAda;ja;ja;nee;5;2\nBo;nee;ja;ja;4;1\n"
        "Cy;ja;nee;ja;6;2\nDi;ja;ja;ja;9;3\nNodig;2;1;2;;",
        {},
        staffed(FREE, [2, 1, 2, 3], fixed=[5, 4, 6, 9], needed=[2, 1, 2]),
    ),
    "ones and zeros under a title": (
        "shift",
        "Staff availability, week 23\nName,Mon,Tue,Wed,Fixed cost\nAda,1,1,0,5\nBo,0,1,1,4\n"
        "Cy,1,0,1,6\nDi,1,1,1,9\nRequired,1,2,1,",
        {},
        staffed(FREE, fixed=[5, 4, 6, 9], needed=[1, 2, 1]),
    ),
    "answers to a form": (
        "shift",
        "Shift,Nurse,Available\nMon,Ada,TRUE\nMon,Bo,FALSE\nTue,Ada,TRUE\nTue,Bo,TRUE",
        {"fixed_costs": [5, 4], "per_worker": 2},
        staffed([[0, 0], [X, 0]], [2, 2], fixed=[5, 4]),
    ),
    "mileage chart with a closed road": (
        "tsp",
        "Miles,Ayr,Bath,Cork,Diss\nAyr,-,,,\nBath,4,-,,\nCork,x,5,-,\nDiss,6,1,2,-",
        {},
        tours(ROADS),
    ),
    "adjacency matrix": (
        "tsp",
        ",A,B,C,D\nA,0,4,0,6\nB,4,0,5,1\nC,0,5,0,2\nD,6,1,2,0",
        "follow",
        tours(ROADS),
    ),
    "one-way streets": (
        "tsp",
        "Origin,Destination,Minutes,Street\nA,B,1,High St\nB,C,1,Mill Ln\nC,D,9,Quay\n"
        "D,A,9,Ring Rd\n"
        "A,C,1,Cut\nB,D,1,Bridge",
        {"directed": True, "follow": True},
        tours([[0, 1, 1, X], [X, 0, 1, 1], [X, X, 0, 9], [9, X, X, 0]]),
    ),
}


def first_advice(message):
    """The first override that a message gives, as an option."""
    override = re.search(r"'problem\.\w+=[^']*'|problem\.\w+=\S*[^\s.,;]", message)[0]
    key, _, value = shlex.split(override)[0].removeprefix("problem.").partition("=")
    return {key: INF if value == "inf" else yaml.safe_load(value)}


@pytest.mark.parametrize("name", TABLES)
def test_the_table_means_what_its_writer_meant(tmp_path, name):
    problem, text, options, meant = TABLES[name]
    (file := tmp_path / "table.csv").write_text(text, encoding="utf-8")
    options = {"follow": True} if options == "follow" else dict(options)
    if options.pop("follow", False):
        with pytest.raises(InputError) as stop:
            oracles.instance(problem, file=file, **options)
        options |= first_advice(str(stop.value))
    instance = oracles.instance(problem, file=file, **options)
    model = instance.model
    assert model.sign == (-1 if name in ("margins less the fixed costs", "skill ratings") else 1)
    assert model.cost(instance.solve_exactly(10)) == pytest.approx(best(meant, model.sign))
    assert len(oracles.feasible_set(model)) == len(meant)
