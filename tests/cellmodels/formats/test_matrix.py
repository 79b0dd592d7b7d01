import pytest

from tests.cellmodels.formats.desk import MACHINES, refused, visits

MATRIX = "machine,P1,P2,P3\nM1,1,0,1\nM2,0,1,1\nM3,0,0,1\n"
VISITS = {"P1": {"M1"}, "P2": {"M2"}, "P3": {"M1", "M2", "M3"}}
TURNED = "part,M1,M2,M3\nP1,1,0,0\nP2,0,1,0\nP3,1,1,1\n"
SAME = {
    "clean": MATRIX,
    "x marks": MATRIX.replace(",1", ", X").replace(",0", ","),
    "dashes": MATRIX.replace(",1", ",✓").replace(",0", ",-"),
    "decimals": MATRIX.replace(",", ";").replace(";1", ";1,0"),
    "short rows": "machine,P1,P2,P3\nM1,x,,x\nM2,,x,x\nM3,,,x\n".replace("P3\n", "P3,Notes\n"),
    "turned": TURNED,
    "empty corner": MATRIX.replace("machine", ""),
    "turned, empty corner": TURNED.replace("part", ""),
    "corner names the columns": MATRIX.replace("machine", "Parts"),
    "title and group heading": "Incidence matrix\n\n,Parts,,\n" + MATRIX,
    "counts above": "Machines:,3,Parts:,3\n" + MATRIX,
    "two rows of headings": "Machine,Part,,\n" + MATRIX.replace("machine", ""),
    "margins": ",,,,\n" + "".join(f",{row}\n" for row in MATRIX.splitlines()),
    "totals": "machine,P1,P2,P3,Total\nM1,1,0,1,2\nM2,0,1,1,2\nM3,0,0,1,1\nSum,1,1,3,5\n",
    "asides": "machine,Description,P1,P2,P3,copies\nM1,Saw,1,0,1,1\nM2,,0,1,1,1\nM3,,0,0,1,1\n",
    "names last": "P3,P2,P1,machine\n1,0,1,M1\n1,1,0,M2\n1,0,0,M3\n",
    "units and foot": MATRIX.replace("P3\n", "P3\n,-,-,-\n") + "Source: our own count\n",
}


@pytest.mark.parametrize("form", SAME)
def test_as_people_save_it(desk, caplog, form):
    instance = desk.read(SAME[form])
    assert (instance.model, visits(instance), len(instance.machines)) == ("grouping", VISITS, 3)
    assert not caplog.text


@pytest.mark.parametrize("corner", ["Part", "part \\ machine"])
def test_the_corner_tells_what_the_rows_are(desk, corner):
    instance = desk.read(f"{corner},Press,Punch\nMotor,x,\nMount,x,x\n")
    assert visits(instance) == {"Motor": {"Press"}, "Mount": {"Press", "Punch"}}


def test_so_does_a_machine_table(desk):
    instance = desk.read(",Saw,Mill\nAxle,x,\nBolt,,x\n", machines=desk.file("m.csv", MACHINES))
    assert visits(instance) == {"Axle": {"Saw"}, "Bolt": {"Mill"}}


def test_numbers_as_names_in_a_workbook(desk):
    path = desk.workbook({"Sheet1": [["machine", 1, 2], [10, 1, None], [20, True, 1.0]]})
    assert visits(desk.read(path.read_bytes(), "a.xlsx")) == {"1": {"10", "20"}, "2": {"20"}}


@pytest.mark.parametrize(
    ("text", "parts", "doubt"),
    [
        ("machine,P1,P2,Owner\nM1,1,0,Anna\nM2,0,1,\n", 2, "row 1, column D: 'Owner' has no marks"),
        ("machine,P1,P2,Active\nM1,1,0,1\nM2,0,1,1\n", 3, "row 1, column D: 'Active' is unlike the other"),
        (MATRIX + "Page 1,,,\n", 3, "row 5: 'Page 1' has no entries, and counts as a machine"),
    ],
)
def test_doubts_are_told(desk, caplog, text, parts, doubt):
    assert len(desk.read(text).parts) == parts
    assert doubt in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("M2,0", "M2,2"), "row 3, column B: a matrix holds 1 or x, and 0 or nothing; not '2'"),
        (MATRIX.replace("M2,0", "M2,-1"), "row 3, column B: a matrix holds"),
        ("machine,P1,P2,P3\nM1,x,x,maybe\nM2,x,,\n", "row 2, column D: a matrix holds"),
        (MATRIX.replace("M2", "m1"), "row 3, column A: the machine 'M1' is there twice"),
        (MATRIX.replace("P2", "P1"), "row 1, column C: the part 'P1' is there twice"),
        (MATRIX.replace("P2", ""), "row 3, column C: this mark has no heading in row 1"),
        (MATRIX.replace("M2", ""), "row 3, column A: the machine is empty"),
        (MATRIX[:-3], "row 4: 3 cells, but the headings in row 1 have 4; is the file cut off?"),
        ("machine,P1,P2,P3\nM1,x,,x\nM2,,x", "row 3: 3 cells"),
        (",Saw,Mill\nAxle,x,\nBolt,x,x\n", "row 1, column A: for a matrix, write machine or part here"),
        ("1,0,1\n0,1,1\n", "row 1, column A: for a matrix, write machine or part here"),
        ("Dear all\n", "row 1: this is neither a routing sheet"),
        (",,\n,,\n", "the file is empty"),
    ],
)
def test_refusals_name_the_place(desk, text, message):
    with refused(f"table.csv: {message}"):
        desk.read(text)


def test_a_matrix_feeds_no_model_with_operations(desk):
    with refused("a matrix has no operations; the location model needs a routing sheet"):
        desk.read(MATRIX, model="location")
