import datetime
import io
import zipfile

import pytest

import cellmodels
from tests.cellmodels.formats.desk import DISTANCES, MACHINES, ROUTING, is_plant, refused

SETTINGS = "setting,value\nmodel,location\n"
BOOK = {"routing": ROUTING, "machines": MACHINES, "distances": DISTANCES, "settings": SETTINGS}


def edited(path, old, new):
    """A workbook's bytes with other XML, as openpyxl would not write it."""
    stream = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()


def test_szwarcs_plant_typed_into_a_workbook(desk):
    szwarc = cellmodels.example("szwarc-3.1")
    routing = [
        [part.name, part.demand, step, machine, option.time, option.cost]
        for part in szwarc.parts
        for step, operation in enumerate(part.route, 1)
        for machine, option in operation.items()
    ]
    places = [place.name for place in szwarc.settings.floor]
    sheets = {
        "Routing": [["Our plant"], [], ["Part", "Demand", "Step", "Machine", "Time", "Cost"], *routing[::-1]],
        "Machines": [["Machine", "Capacity"], *([row.name, row.capacity] for row in szwarc.machines)],
        "Distances": [[None, *places], *map(list, zip(places, *szwarc.settings.distance, strict=True))],
    }
    instance = cellmodels.read(desk.workbook(sheets), model="location")
    result = cellmodels.solve(instance, "exact")
    assert result.objective == pytest.approx(85855.11, abs=0.005)


def test_sheets_are_known_by_name_or_by_headings(desk, caplog):
    assert is_plant(cellmodels.read(desk.workbook(BOOK | {"Notes": "Ask the foreman"})))
    assert not caplog.text
    sheets = {"Cover": "Plant", "A": MACHINES, "B": ROUTING, "Distance matrix": DISTANCES, "C": SETTINGS}
    assert is_plant(cellmodels.read(desk.workbook(sheets)))
    assert "not read: sheet 'Cover'" in caplog.text


def test_a_side_table_replaces_a_sheet(desk):
    book = desk.workbook(BOOK | {"machines": "machine,capacity\nOven,1\n"})
    assert is_plant(cellmodels.read(book, machines=desk.workbook(BOOK, "other.xlsx")))


def test_settings(desk):
    rows = "Model,Location\nname,North\nObjective,Satisfaction\ntolerance.cost,0.1\nfixed.Saw,B\nbudget,\n"
    path = desk.workbook(BOOK | {"settings": "Setting,Value\n" + rows})
    instance = cellmodels.read(path, settings={"tolerance": {"demand": 0.2}})
    settings = instance.settings
    assert (instance.name, settings.objective, settings.fixed) == ("North", "satisfaction", {"Saw": "B"})
    assert (settings.tolerance.cost, settings.tolerance.demand, settings.budget) == (0.1, 0.2, None)
    assert cellmodels.read(path, model="grouping").settings.objective == "efficacy"


def test_a_formula_gives_its_saved_value(desk):
    path = desk.workbook(BOOK | {"machines": MACHINES.replace("9000", "=90*100")})
    with refused("sheet 'machines', row 3, column B: capacity: a formula without a saved value"):
        cellmodels.read(path)
    empty = b"<v />" if b"<v />" in zipfile.ZipFile(path).read("xl/worksheets/sheet2.xml") else b"<v></v>"
    assert is_plant(desk.read(edited(path, empty, b"<v>9000</v>"), "a.xlsx"))


def test_a_wrongly_stated_size_cuts_nothing(desk):
    assert is_plant(desk.read(edited(desk.workbook(BOOK), b'ref="A1:F6"', b'ref="A1:B2"'), "a.xlsx"))


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"machines": MACHINES.replace("9000", "#DIV/0!")}, "row 3, column B: capacity: the cell shows"),
        (
            {"machines": [["machine", "capacity"], ["Saw", datetime.date(2025, 5, 7)]]},
            "sheet 'machines', row 2, column B: capacity: the cell holds a date",
        ),
        ({"parts": "part,batch\nAxle,1\nBolt,2\nCam,3\n"}, "no row for the listed part 'Cam'"),
        ({"parts": "part,demand\nAxle,1\nBolt,40\n"}, "is 1200.0 here, but 1.0 in row 2 of parts"),
        ({"settings": SETTINGS + "budget,1\nBudget,2\n"}, "row 4, column A: 'Budget' is given twice"),
        ({"settings": SETTINGS + "budget,much\n"}, "row 3, column B: value must be a finite number"),
        ({"settings": SETTINGS + "bugdet,1\n"}, "unknown key 'bugdet'; did you mean 'budget'?"),
        ({"Routes": ROUTING}, "the sheets 'routing', 'Routes' could each be the routing"),
        ({"routing": []}, "none of the sheets 'machines', 'distances', 'settings' is a routing sheet"),
        ({"distances": [], "distnaces": DISTANCES}, "is this meant to be 'distances'?"),
    ],
)
def test_refusals_name_the_sheet(desk, sheets, message):
    with refused(message):
        cellmodels.read(desk.workbook(BOOK | sheets))


def test_what_is_no_sound_workbook(desk):
    path = desk.workbook(BOOK)
    for content, message in [
        (path.read_bytes()[:-100], "damaged or cut off"),
        (edited(path, b"</sheetData>", b""), "damaged or cut off"),
        (edited(path, b"<worksheet ", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet '), "XML entities"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an old .xls workbook"),
    ]:
        with refused(message):
            desk.read(content, "a.xlsx")
