import pytest

from tests.cellmodels.formats.desk import MACHINES, ROUTING, is_plant, refused, visits

HEAD, *ROWS = ROUTING.splitlines()


def table(*lines):
    return "\n".join(lines) + "\n"


def german(text):
    return text.replace(",", ";").replace(".", ",").replace("1200", "1.200").replace("124800", "124.800")


SAME = {
    "clean": ROUTING,
    "tabs": ROUTING.replace(",", "\t").encode("utf-16"),
    "semicolons": german(ROUTING),
    "declared separator": "sep=|\n" + ROUTING.replace(",", "|"),
    "thousands commas": ROUTING.replace("1200", '"1,200"'),
    "thousands spaces": ROUTING.replace("1200", "1\u00a0200"),
    "thousands apostrophes": ROUTING.replace("1200", "1'200.00"),
    "currency": ROUTING.replace("1.25", "$1.25"),
    "title": "Routings, by part; 2025\nPlant:,North\n\n" + ROUTING,
    "empty rows": table(HEAD, "", ROWS[0], ",,,,,", "  ", *ROWS[1:], ",,,,,"),
    "no last line end": ROUTING.rstrip(),
    "case and spaces": table(HEAD.upper(), *ROWS).replace(",", " , ").replace("Mill", "MILL\u200b"),
    "quotes": table(*(",".join(f'"{cell}" ' for cell in row.split(",")) for row in (HEAD, *ROWS))),
    "synonyms": table("Part No.,Qty,Seq,Work center,Run time (min),Unit cost [EUR]", *ROWS),
    "columns reversed": table(*(",".join(reversed(row.split(","))) for row in (HEAD, *ROWS))),
    "extra columns": table(f"Item,{HEAD},Operator,Batch no", *(f"{n},{r},A,7" for n, r in enumerate(ROWS))),
    "named operations": table(HEAD.replace("operation", "Op no") + ",Operation", *(f"{r},Cut" for r in ROWS)),
    "unsorted": table(HEAD, *reversed(ROWS)),
    "operations 9 and 10": ROUTING.replace(",10,", ",Op 9,").replace(",20,", ",Op 10,"),
    "units": table(HEAD, ",pcs,-,,min,$", *ROWS),
    "totals and foot": table(HEAD, *ROWS, "Total,3680,80,,16.5,10.75", "Printed: Monday"),
    "headings again": table(HEAD, *ROWS[:3], HEAD, *ROWS[3:]),
    "merged cells": table(HEAD, ROWS[0], ",,20,Mill,3,1.25", ",,,Saw,4,0.5", ROWS[3], ",,20,Lathe,6,3"),
}


@pytest.mark.parametrize("form", SAME)
def test_as_people_save_it(desk, caplog, form):
    assert is_plant(desk.plant(SAME[form]))
    assert not caplog.text


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.txt"])
def test_alone_it_is_a_grouping_instance(desk, name):
    instance = desk.read(ROUTING.replace(",", "\t"), name)
    assert instance.model == "grouping"
    assert visits(instance) == {"Axle": {"Lathe", "Mill", "Saw"}, "Bolt": {"Lathe", "Saw"}}


@pytest.mark.parametrize("text", ["part,machine\nA,X\nA,Y\n", "part,operation,machine\nA,Cut,X\nA,Bend,Y\n"])
def test_grouping_needs_no_order(desk, text):
    assert visits(desk.read(text)) == {"A": {"X", "Y"}}


def test_names_stay_text(desk):
    instance = desk.read('part,machine\n007,1e3\n=A1,"Lathe, big"\nTotal,"Lathe, small"\n')
    assert visits(instance) == {"007": {"1e3"}, "=A1": {"Lathe, big"}, "Total": {"Lathe, small"}}


def test_alternative_routes(desk):
    text = "part,route,operation,machine,demand,batch\nA,2,1,Y,9,3\nA,1,2,Y,9,3\nA,1,1,X,9,3\n"
    (part,) = desk.read(text, model="pareto_layout", settings={"cells": 1}).parts
    assert [[list(step) for step in route] for route in part.routes] == [[["X"], ["Y"]], [["Y"]]]


def test_a_decimal_mark_holds_for_the_files_saved_alike(desk):
    machines = "machine;capacity\nLathe;124.800\nMill;9.000\nSaw;7.000\n"
    assert desk.plant(german(ROUTING), machines).machines[0].capacity == 124800
    with refused("row 2, column B: capacity '124.800' is 124.8 with decimal=point but 124800 with"):
        desk.plant(ROUTING, machines)


@pytest.mark.parametrize(("decimal", "demand"), [("point", 1200), ("comma", 1.2)])
def test_decimal_settles_what_is_ambiguous(desk, decimal, demand):
    text = 'part,machine,demand\nA,X,"1,200"\n'
    assert desk.read(text, decimal=decimal).parts[0].demand == demand
    with refused("row 2, column C: demand '1,200' is 1200 with decimal=point but 1.2 with decimal=comma"):
        desk.read(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.5", "-2.5", "row 2, column E: time must not be negative"),
        ("2.5", "NaN", "row 2, column E: time must be a finite number, not 'NaN'"),
        ("2.5", "inf", "row 2, column E: time must be a finite number"),
        ("2.5", "1e999", "row 2, column E: time '1e999' is beyond the limit"),
        ("2.5", "2 min", "row 2, column E: time must be a finite number"),
        ("2.5", "", "row 2, column E: the time is empty, though other rows have one"),
        ("2.5", "2,5", "row 2: 7 cells, but the headings in row 1 have 6"),
        ("0.5", '"0,5"', "row 4, column F: '0,5' has another decimal mark than '2.5' in row 2"),
        ("Mill", "Mil", "row 3, column D: not in the machine table: unknown machine 'Mil'; did you mean"),
        ("Mill", "Saw", "row 4: operation 20 of 'Axle' on 'Saw' is already in row 3"),
        ("Mill", "#REF!", "row 3, column D: '#REF!' names no machine"),
        ("Mill", '"Mill', "row 3: a quote is misplaced or is never closed"),
        ("Bolt,40,20", "Bolt,41,20", "row 6, column B: the demand of 'Bolt' is 41.0 here, but 40.0 in row 5"),
        ("Bolt,40,10", ",40,10", "row 5, column A: the part is empty"),
        ("Bolt,40,10", "Bolt,40,", "row 5, column C: the operation is empty"),
        ("Bolt,40,10", "Bolt,40,Op 1", "row 5, column C: operations are numbered in another way in row 2"),
        ("Bolt,40", "Bolt,", "row 5: the part 'Bolt' has no demand, though others have"),
        ("Lathe,6,3\n", "Lathe,6", "row 6: 5 cells, but the headings in row 1 have 6; is the file cut off?"),
        ("demand", "demnad", "row 1, column B: is 'demnad' meant to be 'demand'?"),
        ("cost", "Time", "row 1: columns E, F could each be the time"),
        ("machine", "where", "row 1: missing the column 'machine'"),
    ],
)
def test_refusals_name_the_place(desk, old, new, message):
    with refused(f"routing.csv: {message}"):
        desk.plant(ROUTING.replace(old, new))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("part,machine\nA,M1 M2\nB,M3-M4\n", "row 2: 'M1 M2' seems to be several machines"),
        ("part,machine\nA,Saw\nB,Saw/Mill\n", "row 3: 'Saw/Mill' seems to be several machines"),
        ("part,part no,machine\nPin,1,X\nPin,2,Y\n", "row 3, column B: 'Pin' has another 'part no' in row 2"),
        ("part,op,machine\nA,1,X\nB,1,X\nA,2,Y\n,2,Z\n", "row 5, column A: the part is empty"),
        ("part,route,machine\nA,1,X\nA,,Y\n", "row 3, column B: some rows of 'A' name a route"),
        ("part,machine\n", "row 1: there are no rows below the headings"),
    ],
)
def test_what_could_be_misread_is_refused(desk, text, message):
    with refused(message):
        desk.read(text)


def test_more_machines_without_a_heading_are_pointed_out(desk, caplog):
    desk.read("part,machines,\nA,X,\nB,X,Y\n")
    assert "row 3, column C: ignoring this column" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Saw", "lathe", "row 4, column A: the machine 'Lathe' is already in row 2"),
        ("9000", "-1", "row 3, column B: capacity must not be negative"),
        ("9000", "", "row 3: the machine 'Mill' has no capacity, though others have"),
        ("capacity", "copies", "row 4, column B: copies: input should be a valid integer"),
        ("capacity", "capacity (h/year)", "row 1, column B: the capacity is in hours, but the time in min"),
    ],
)
def test_machine_table_refusals(desk, old, new, message):
    with refused(f"machines.csv: {message}"):
        desk.plant(ROUTING.replace("time", "time [min]"), MACHINES.replace(old, new))


def test_a_title_above_a_bare_list_of_machines(desk):
    machines = desk.plant(machines="Machines\nname\nSaw\nMill\nLathe\nOven no. 2: old\n").machines
    assert [machine.name for machine in machines] == ["Saw", "Mill", "Lathe", "Oven no. 2: old"]


def test_the_machine_table_gives_order_idle_machines_and_own_fields(desk):
    machines = "Name,capacity,extra: hall\nSaw,5,North\nMill,Unlimited,2\nLathe,7,\nOven,8,\n"
    assert desk.plant(machines=machines).to_dict()["machines"] == [
        {"name": "Saw", "capacity": 5, "hall": "North"},
        {"name": "Mill", "hall": 2},
        {"name": "Lathe", "capacity": 7},
        {"name": "Oven", "capacity": 8},
    ]
