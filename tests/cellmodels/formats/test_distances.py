import pytest

from tests.cellmodels.formats.desk import DISTANCES, is_plant, refused


@pytest.mark.parametrize(
    "text",
    [
        DISTANCES.replace("from", ""),
        "Distances in metres\n\n" + DISTANCES.replace(",", ";").replace(".", ","),
        "from,c,A,B\nA,4,-,1.5\nB,3,2,\nC,x,5,6\n",
        "from,A,B,C,Total,Note\nA,0,1.5,4,5.5,door\nB,2,0,3,5,\nC,5,6,0,11,\nTotal,7,7.5,7,21.5,\n",
    ],
)
def test_as_people_save_it(desk, text):
    assert is_plant(desk.plant(distances=text))


@pytest.mark.parametrize(
    "text",
    [
        "0,1,4\n1,0,3\n4,3,0\n",
        ",1,2,3\n1,0,1,4\n2,1,0,3\n3,4,3,0\n",
        ",A,B,C\nA,,1,4\nB,,,3\nC,,,\n",
        ",A,B,C\nA,0\nB,1,0\nC,4,3,0\n",
    ],
)
def test_without_names_or_with_one_triangle(desk, text):
    assert desk.plant(distances=text).settings.distance == ((0, 1, 4), (1, 0, 3), (4, 3, 0))


def test_cells_stand_beside_the_names(desk):
    floor = desk.plant(distances="from,cell,A,B\nA,1,0,1\nB,East,1,0\n").settings.floor
    assert [(place.name, place.cell) for place in floor] == [("A", "1"), ("B", "East")]


def test_listed_locations_give_the_order(desk):
    instance = desk.plant(settings={"locations": [{"name": name} for name in "CAB"]})
    assert instance.settings.distance == ((0, 5, 6), (4, 0, 1.5), (3, 2, 0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DISTANCES.replace("1.5", "-1"), "row 2, column C: a distance must not be negative"),
        (DISTANCES.replace("1.5", ""), "row 2, column C: a distance must be a finite number, not an empty"),
        (DISTANCES.replace("C,5", "B,5"), "row 4, column A: the place 'B' is there twice"),
        (DISTANCES.replace("C,5", "D,5"), "row 4, column A: each row needs a column of the same name"),
        (DISTANCES[:-8], "row 3: the table ends without a row for 'C'; is it cut off?"),
        (DISTANCES[:-3], "row 4: the row is shorter than the others"),
        ("0,3,3\n3,0,6\n", "row 2: 2 rows of 3 distances"),
        ("NaN,3,3\n3,0,6\n3,6,0\n", "row 1, column A: a distance must be a finite number"),
        ("from,A,B\n", "row 1: there are no rows below the headings"),
    ],
)
def test_refusals_name_the_place(desk, text, message):
    with refused(f"distances.csv: {message}"):
        desk.plant(distances=text)
