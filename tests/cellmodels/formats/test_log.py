"""Production logs."""

import random
from datetime import datetime, timedelta

import pytest

import cellmodels
from cellmodels.formats import reading
from tests.cellmodels.formats.desk import refused
from tests.known import public_data

#: Order, machine, start, end and quantity. The rows are not in the order of time.
REPORTS = [
    ("W2", "Mill", datetime(2025, 3, 2, 9), datetime(2025, 3, 2, 13, 30), 5),
    ("W1", "Saw", datetime(2025, 1, 31, 0, 30), datetime(2025, 1, 31, 12, 15), 1200),
    ("W1", "Mill", datetime(2025, 2, 3, 13), datetime(2025, 2, 3, 18), 1200),
    ("W1", "Lathe", datetime(2025, 2, 3, 13), datetime(2025, 2, 3, 14), 1200),
    ("W1", "Saw", datetime(2025, 2, 3, 9), datetime(2025, 2, 3, 10), 1200),
    ("W1", "Saw", datetime(2025, 2, 10, 8), datetime(2025, 2, 10, 9), 1200),
    ("W2", "Saw", datetime(2025, 3, 2, 0, 5), datetime(2025, 3, 2, 8), 5),
]
ORDERS = {"W1": (1200, ["Saw", "Lathe", "Mill", "Saw"]), "W2": (5, ["Saw", "Mill"])}


def log(form="%Y-%m-%d %H:%M", head="order;machine;start;end;quantity", reports=REPORTS):
    show = form if callable(form) else lambda moment: moment.strftime(form)
    return f"{head}\n" + "".join(f"{a};{b};{show(c)};{show(d)};{e}\n" for a, b, c, d, e in reports)


def orders(instance):
    return {
        part.name: (part.demand, [name for step in part.route for name in step]) for part in instance.parts
    }


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


DATES = [
    *(
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y/%m/%d %H:%M:%S.000",
        "%Y-%m-%d %H:%M:%S+01:00",
        "%Y%m%d%H%M%S",
        "%d.%m.%Y %H:%M",
    ),
    *(
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d/%m/%y %H:%M",
        "%m/%d/%y %H:%M",
        "%y-%m-%d %H:%M",
        "%d-%b-%y %H:%M",
    ),
    *("%a, %d %b %Y %H:%M:%S GMT", "%B %d, %Y at %I:%M%p", "%a %b %d %H:%M:%S %Y", "%H:%M %d.%m.%Y"),
    serial,
    lambda moment: str(serial(moment)).replace(".", ","),
    lambda moment: int((moment - datetime(1970, 1, 1)).total_seconds()),
]


@pytest.mark.parametrize("form", DATES, ids=range(len(DATES)))
def test_dates_as_people_save_them(desk, caplog, form):
    instance = desk.read(log(form), period="month")
    assert (instance.model, orders(instance), caplog.text) == ("flow", ORDERS, "")
    assert instance.settings.period_names == ("2025-01", "2025-02", "2025-03")
    assert [part.period_demand for part in instance.parts] == [(1200, 0, 0), (0, 0, 5)]


SAME = {
    "other headings": log(head="Case ID;Resource;Start Timestamp;Complete Timestamp;Work Order  Qty"),
    "date and time apart": log(
        "%d.%m.%Y;%H:%M", "Job;Work center;Start date;Start time;End date;End time;Lot size"
    ),
    "one date": "WO;Machine;Date;Start;End;Qty\n"
    + "".join(f"{a};{b};{c:%Y-%m-%d};{c:%H:%M};{d:%H:%M};{e}\n" for a, b, c, d, e in REPORTS),
    "title, notes and totals": f"Reports\n\n{log()}\n{log(reports=[])}Total;;;;6010\nFrom the ERP.\n",
    "stray spaces and case": log().replace("W1;Lathe", " w1 ;Lathe ").replace("W2;Saw", "W2; SAW"),
    "quantity once": log().replace(";1200", ";", 4),
    "a separator at each end": log().replace(";5\n", ";5;\n").replace(";1200\n", ";1200;\n"),
}


@pytest.mark.parametrize("form", SAME)
def test_as_people_save_it(desk, caplog, form):
    assert (orders(desk.read(SAME[form])), caplog.text) == (ORDERS, "")


def test_a_workbook_with_true_dates_and_a_machine_table(desk):
    rows = [["Order", "Machine", "Start", "End", "Order qty"], *map(list, REPORTS)]
    machines = "machine,relocation cost\nSaw,10\nLathe,0\nMill,7\nOven,1\n"
    instance = cellmodels.read(desk.workbook({"Export": rows, "machines": machines}), period="quarter")
    assert (orders(instance), instance.settings.period_names) == (ORDERS, ("2025-Q1",))
    assert [machine.relocation_cost for machine in instance.machines] == [10, 0, 7, 1]


def test_weeks_begin_on_monday_and_cross_the_year(desk):
    text = "order,machine,start\nA,M,2024-12-29\nB,M,2024-12-30\nC,M,2025-01-13\n"
    instance = desk.read(text, period="week")
    assert instance.settings.period_names == ("2024-W52", "2025-W01", "2025-W02", "2025-W03")
    assert [part.period_demand.index(1) for part in instance.parts] == [0, 1, 3]
    assert "each order counts as 1" in instance.source


def test_time_zones_decide_the_order(desk):
    text = "order,machine,start\nA,Late,2025-10-26 02:10+01:00\nA,Early,2025-10-26 02:50+02:00\n"
    assert orders(desk.read(text))["A"][1] == ["Early", "Late"]


def test_day_and_month_in_doubt(desk, caplog):
    text = "order,machine,start\nA,X,01/02/2025\nA,Y,02/01/2025\n"
    with refused("row 2, column C: the date '01/02/2025' is 2025-02-01 with dates=dmy but 2025-01-02 with"):
        desk.read(text)
    assert orders(desk.read(text, dates="dmy"))["A"][1] == ["Y", "X"]
    assert orders(desk.read(text, dates="mdy"))["A"][1] == ["X", "Y"]
    assert not caplog.text
    assert orders(desk.read(text.replace("/", ".")))["A"][1] == ["Y", "X"]
    assert "day and month are ambiguous" in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            log().replace("2025-02-10 08", "2025-02-30 08"),
            {},
            "row 7, column C: the start '2025-02-30 08:00' is no date",
        ),
        (log().replace("2025-02-10 08:00", ""), {}, "row 7, column C: the start is empty"),
        (log().replace("2025-02-10 08:00", "08:00"), {}, "row 7, column C: the start '08:00' has no date"),
        (
            log().replace("10 08:00", "10 28:00"),
            {},
            "row 7, column C: the start '2025-02-10 28:00' has no time of day",
        ),
        (log().replace("10 08:00", "10 08:00Z"), {}, "has no time zone, but that in row 7 has one"),
        (
            log("%d/%m/%Y").replace("10/02", "02/20"),
            {},
            "row 7, column C: the date '02/20/2025' cannot have the day first",
        ),
        (
            log("%d/%m/%Y"),
            {"dates": "mdy"},
            "row 3, column C: the date '31/01/2025' cannot have the month first",
        ),
        (log().replace("W1;Lathe", "W1;"), {}, "row 5, column B: the machine is empty"),
        (log().replace("W1;Lathe", ";Lathe"), {}, "row 5, column A: the order is empty"),
        (log().replace("W1;Lathe", "W1;Lathe;big"), {}, "row 5: 6 cells, but the headings in row 1 have 5"),
        (log()[:-25], {}, "row 8: 3 cells"),
        (
            log().replace("1200", "1,200"),
            {},
            "row 3, column E: the quantity '1,200' is 1200 with decimal=point",
        ),
        (
            log().replace("1200", "1.200").replace(";", ","),
            {},
            "row 3, column E: the quantity '1.200' is 1.2",
        ),
        (log().replace("1200", "-3"), {}, "row 3, column E: the quantity must not be negative"),
        (
            log().replace("1200", "7", 1),
            {},
            "row 4, column E: the quantity of 'W1' is 1200 here, but 7 in row 3",
        ),
        (
            log().replace("2025-01-31", "1925-01-31"),
            {"period": "week"},
            "orders from 1925-01-31 to 2025-03-02",
        ),
        (
            log(lambda moment: moment.day),
            {"period": "week"},
            "row 2, column C: the moment '2' is a number, and no date",
        ),
        (log(), {"period": "months"}, "unknown period 'months'; did you mean 'month'?"),
        (log(), {"period": "month", "model": "grouping"}, "period=month goes with model=flow"),
        ("part,operation,machine\nA,1,M\n", {"period": "month"}, "period=month is for a production log"),
        (log(reports=[]), {}, "there are no rows below the headings"),
    ],
)
def test_refused(desk, text, options, message):
    with refused(message):
        desk.read(text, **options)


def test_unknown_headings_are_shown_and_can_be_named(desk, caplog):
    text = log(head="Auftrag;Arbeitsplatz;Beginn;Ende;Menge")
    with refused("'Auftrag', 'Arbeitsplatz', 'Beginn', 'Ende', 'Menge'") as raised:
        desk.read(text)
    assert "columns.order" in str(raised.value)
    assert not caplog.text
    columns = {"machine": "arbeitsplatz", "start": "Beginn", "end": "D", "quantity": "Menge"}
    for key in ("order", "part"):
        assert orders(desk.read(text, columns=columns | {key: "Auftrag"})) == ORDERS
    assert orders(desk.read(log(), columns={"demand": None}))["W1"] == (1, ORDERS["W1"][1])
    with refused("unknown heading 'Auftrg'; did you mean 'Auftrag'?"):
        desk.read(text, columns=columns | {"order": "Auftrg"})
    with refused("unknown field 'machin'; did you mean 'machine'?"):
        desk.read(text, columns={"machin": "Arbeitsplatz"})


def test_a_named_model_and_a_routing_sheet_with_a_date(desk):
    assert desk.read(log(), model="grouping").model == "grouping"
    sheet = desk.read(
        "part,operation,machine,order,date,time\nA,20,X,7,2025-01-01,1\nA,10,Y,7,2025-01-02,2\n"
    )
    assert (sheet.model, orders(sheet)) == ("grouping", {"A": (1, ["Y", "X"])})


def test_a_log_may_be_larger_than_other_files(desk, monkeypatch):
    monkeypatch.setattr(reading, "MOST_BYTES", 100)
    assert orders(desk.read(log())) == ORDERS
    with refused("only a production log may be"):
        desk.read(log(head="a;b;c;d;e"))


def test_shuffled_reports_give_the_routes_that_made_them(desk):
    draw, routes, reports = random.Random(1), {}, []
    for number in range(150):
        route = routes[f"W{number}"] = draw.sample("ABCDEFGH", draw.randint(1, 6))
        now = datetime(2025, 1, 1) + timedelta(hours=draw.randrange(3000))
        for machine in (name for name in route for _ in range(draw.randint(1, 3))):
            reports.append(
                (f"W{number}", machine, now, now := now + timedelta(minutes=draw.randint(1, 3000)), 2)
            )
    draw.shuffle(reports)
    assert orders(desk.read(log("%m/%d/%y %I:%M %p", reports=reports))) == {
        name: (2, route) for name, route in routes.items()
    }


def test_the_real_shop():
    instance = cellmodels.read(
        public_data("samples/shop-log.csv"), settings={"shared": ["Quality Check 1", "Packing"]}
    )
    assert (len(instance.machines), len(instance.parts)) == (31, 225)
    result = cellmodels.solve(instance, time_limit=300)
    assert (result.status, result.objective) == ("optimal", 28950)
