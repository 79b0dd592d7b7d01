"""Sheets with a route in each row, demand by period, and headings of the user's own."""

from datetime import datetime

import pytest

import cellmodels
from tests.cellmodels.formats.desk import DISTANCES, MACHINES, ROUTING, is_plant, refused

ROUTES = {"Gear": ["Saw", "Lathe", "Hob"], "Pin": ["Saw", "Lathe"], "Plate": ["Mill", "Saw", "Mill", "Hob"]}
DEMAND = {"Gear": 300, "Pin": 2500, "Plate": 40}
NUMBERS = {"Saw": "1", "Lathe": "2", "Hob": "10", "Mill": "4"}
CODES = {name: f"M{number}" for name, number in NUMBERS.items()}


def sheet(head, mark, names=None, quote='"'):
    rows = (
        f"{part},{quote}{mark.join(map((names or {}).get, route, route))}{quote},{DEMAND[part]}\n"
        for part, route in ROUTES.items()
    )
    return f"{head}\n{''.join(rows)}"


def steps(head, names=None):
    rows = (
        ",".join([part, str(DEMAND[part]), *map((names or {}).get, route, route)])
        for part, route in ROUTES.items()
    )
    return "\n".join([head, *rows, ""])


def plant(instance):
    return {
        part.name: (part.demand, [name for step in part.route for name in step]) for part in instance.parts
    }


def expected(names=None):
    return {
        part: (DEMAND[part], list(map((names or {}).get, route, route))) for part, route in ROUTES.items()
    }


def times(part):
    return [option.time for step in part.route for option in step.values()]


@pytest.mark.parametrize(
    "head", ["Part,Route,Demand", "Item,Machines,Qty", "Job,Op. sequence,Units/year", "Teil,Folge,Menge"]
)
@pytest.mark.parametrize(
    ("mark", "names"),
    [
        *((mark, None) for mark in (", ", " > ", "->", "→", ";", " | ", "-", " - ", "/")),
        *((mark, names) for mark in ("-", ", ", " ", ">") for names in (NUMBERS, CODES)),
        (" > ", {"Saw": "CNC-1", "Hob": "Cut & bend 2"}),
    ],
)
def test_a_route_in_one_cell(desk, head, mark, names):
    instance = desk.read(sheet(head, mark, names))
    assert (instance.model, plant(instance)) == ("grouping", expected(names))


@pytest.mark.parametrize(
    ("head", "names"),
    [
        ("Part,Demand,Op 1,Op 2,Op 3,Op 4", None),
        ("Part,Demand,Step1,Step2,Step3,Step4", NUMBERS),
        ("Part,Demand,Machine 1,Machine 2,Machine 3,Machine 4", CODES),
        ("Part,Demand,Machine 1,Machine 2,Machine 3,Machine 4", NUMBERS),
        ("Part,Demand,1st operation,2nd operation,3rd operation,4th operation", None),
        ("Teil,Menge,AG 10,AG 20,AG 30,AG 40", None),
    ],
)
def test_a_column_for_each_step(desk, head, names):
    assert plant(desk.read(steps(head, names), model="flow")) == expected(names)


@pytest.mark.parametrize(
    "text",
    [
        "Part;Route;Times\nA;X > Y > X;2-6,5-1.200\n",
        'Part,Route,Times\nA,"X, Y, X","2, 6.5, 1200"\n',
        "Teil;Folge;Zeiten\nA;X > Y > X;2 / 6,5 / 1200\n",
        "Part;Route\nA;X (2) > Y (6,5) > X (1200)\n",
        "Part,Op 2,Time 2,Op 1,Time 1,Op 3,Time 3\nA,Y,6.5,X,2,X,1200\n",
    ],
)
def test_times(desk, text):
    instance = desk.read(text, model="flow")
    assert (plant(instance)["A"][1], times(instance.parts[0])) == (["X", "Y", "X"], [2, 6.5, 1200])


def test_alternatives(desk):
    (part,) = desk.read("Part,Route,Demand\nA,X > Y or Z,5\n,Z > X,\n", model="flow").parts
    assert [[list(step) for step in route] for route in part.routes] == [[["X"], ["Y", "Z"]], [["Z"], ["X"]]]


def test_what_is_guessed_is_told(desk, caplog):
    desk.read(sheet("Teil,Folge,Menge", " > "))
    assert "taking 'Menge' as the demand" in caplog.text
    priced = desk.read(sheet("Part,Route,Price", " > "))
    assert {part.demand for part in priced.parts} == {1}


@pytest.mark.parametrize(
    ("heads", "names"),
    [
        ("demand 1,demand 2,demand 3", ()),
        ("Period 1,Period 2,Period 3", ("Period 1", "Period 2", "Period 3")),
        ("Nov,Dec,Jan", ("Nov", "Dec", "Jan")),
        ("Demand Q4,Demand Q1,Demand Q2", ("Q4", "Q1", "Q2")),
        ("Qty (2025),Qty (2026),Qty (2027)", ("2025", "2026", "2027")),
        ("2025-01,2025-02,2025-03", ("2025-01", "2025-02", "2025-03")),
    ],
)
def test_demand_with_a_column_for_each_period(desk, caplog, heads, names):
    in_rows = f"part,route,{heads},Total\nA,X > Y,5,0,7,12\nB,Y > X,-,2.5,1,3.5\n"
    routing = f"part,operation,machine,{heads}\nA,1,X,5,0,7\nA,2,Y,,,\nB,1,Y,0,2.5,1\nB,2,X,0,2.5,1\n"
    book = desk.workbook(
        {"routing": "part,route\nA,X > Y\nB,Y > X\n", "parts": f"part,{heads}\nA,5,0,7\nB,0,2.5,1\n"}
    )
    for instance in (
        desk.read(in_rows, model="flow"),
        desk.read(routing, model="flow"),
        cellmodels.read(book, model="flow"),
    ):
        assert [part.period_demand for part in instance.parts] == [(5, 0, 7), (0, 2.5, 1)]
        assert instance.settings.period_names == names
    assert (
        desk.read(routing).digest == desk.read("part,operation,machine\nA,1,X\nA,2,Y\nB,1,Y\nB,2,X\n").digest
    )
    assert "only model=flow reads demand by period" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Part,Route,Times\nA,X > Y > Z,1-2\n",
            "row 2, column C: the time must be a number for each of the route's 3",
        ),
        (
            "Part,Route,Times\nA,X > Y,-1-2\n",
            "row 2, column C: the time must be a number for each of the route's 2",
        ),
        ("Part;Route;Times\nA;X > Y;1,200-3\n", "row 2, column C: time '1,200' is 1200 with decimal=point"),
        ("Part;Route;Demand\nA;X > Y;1.200\n", "row 2, column C: demand '1.200' is 1.2 with decimal=point"),
        (
            "Part,Route,Times,Qty\nA,X > Y,1.5-2,1.200\n",
            "row 2, column D: demand '1.200' is 1.2 with decimal=point",
        ),
        ("Part,Route,Q1,Q2\nA,X > Y,7,1.200\n", "row 2, column D: demand '1.200' is 1.2 with decimal=point"),
        ("Part,Route,Demand\nA,X > Y,1\nB,,2\n", "row 3, column B: the route is empty"),
        ("Part,Route\nA,X > Y\nB,X >  > Y\n", "row 3, column B: the machine is empty"),
        ("Part,Route\nA,1-2\nB,1.2\n", "row 3, column B: '1.2' names no machine"),
        ("Part,Route,Demand\nA,X > Y,1\nB,X,Y,2\n", "row 3: 4 cells, but the headings"),
        ("Part,Route\nA,X > Y\nB,Y > X/Y\n", "row 3: 'X/Y' seems to be several machines"),
        ("Part,Op 1,Time 1,Op 2,Time 2\nA,Saw,1,Mill,\n", "row 2, column E: time must be a finite number"),
        ("Part,Route,Q1,Q2\nA,X > Y,1,\n", "row 2, column D: the demand is empty"),
        ("Part,Route,Q1,Q2,Jan,Feb\nA,X > Y,1,2,3,4\n", "the periods could begin with 'Q1' or 'Jan'"),
        ("Teil,A,B\nP,1-2-3,2-2-1\nQ,3-1-2,1-1-3\n", "its headings 'Teil', 'A', 'B' tell"),
        ("Gear,Saw > Lathe,5\nPin,Lathe > Saw,7\n", "columns.part=HEADING"),
        ("Teil,Text\nA,steel shaft\nB,steel bolt\n", "columns.part=HEADING"),
        ("Teil,Datum\nA,2025-01-02\nB,2025-01-03\n", "columns.part=HEADING"),
    ],
)
def test_refused(desk, text, message):
    with refused(message):
        desk.read(text, model="flow")


def test_a_route_that_a_spreadsheet_took_for_a_date_is_refused(desk):
    with refused("row 3, column B: route: the cell holds a date"):
        cellmodels.read(
            desk.workbook({"Sheet1": [["Part", "Route"], ["A", "1-2-13-4"], ["B", datetime(2003, 2, 1)]]})
        )


def test_columns_name_the_fields_of_any_table(desk):
    routing = ROUTING.replace("part,demand,operation,machine,time", "Teil,Menge,AG,Platz,Zeit (min)")
    machines = MACHINES.replace("machine,capacity", "Platz,Stunden")
    columns = {"part": "Teil", "demand": "Menge", "operation": "AG", "machine": "Platz", "time": "Zeit"}
    assert is_plant(desk.plant(routing, machines, DISTANCES, columns=columns | {"capacity": "Stunden"}))
    swapped = ROUTING.replace("part,", "machine,").replace(",machine,time", ",part,time")
    assert is_plant(desk.plant(swapped, columns={"part": "A", "machine": "D"}))
    two = desk.read(
        "Teil,A,B\nP,1-2-3,2-2-1\nQ,3-1-2,1-1-3\n", columns={"part": "Teil", "route": "A", "time": "B"}
    )
    assert (plant(two)["Q"][1], times(two.parts[1])) == (["3", "1", "2"], [1, 1, 3])
    lists = {"steps": ["then", "at last"], "demand": ["spring", "fall"]}
    (part,) = desk.read("Part,at last,then,fall,spring\nA,X,Y,1,2\n", model="flow", columns=lists).parts
    assert (part.period_demand, [list(step) for step in part.route]) == ((2, 1), [["Y"], ["X"]])


@pytest.mark.parametrize(
    "heads", ["Q3,Q2,Q1", "Mar,Feb,Jan", "Feb 2026,Jan 2026,Dec 2025", "Period 10,Period 9,Period 2"]
)
def test_periods_that_run_backwards(desk, heads):
    assert desk.read(f"part,route,{heads}\nA,X > Y,3,2,1\n", model="flow").parts[0].period_demand == (1, 2, 3)
