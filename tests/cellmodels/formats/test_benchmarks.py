from itertools import permutations

import pytest

import cellmodels
from cellmodels.formats import read_best_known
from tests.cellmodels.formats.desk import refused, visits

LISTS = "# Müller (2001)\n3 4\n1 1 3\n2 3 2\n3\n"
FLOW = [[2, 5, 0], [1, 0, 7], [3, 0, 0]]
DISTANCE = [[1, 4, 9], [2, 0, 3], [8, 6, 5]]
QAP = "3\n\n" + "\n".join(" ".join(map(str, row)) for row in FLOW + DISTANCE) + "\n"


@pytest.mark.parametrize(
    "content",
    [
        LISTS,
        LISTS.replace("\n", " \r\n\r\n").encode("utf-16"),
        LISTS.encode("cp1252"),
        LISTS.replace(" ", "\t").rstrip(),
        "Problem 7 of our survey\n3 4 # machines, parts\n3\n2 2 3\n1 3 1",
    ],
)
@pytest.mark.parametrize("name", ["a.txt", "a.dat", "a"])
def test_machine_lists(desk, content, name):
    instance = desk.read(content, name)
    assert instance.model == "grouping"
    assert [machine.name for machine in instance.machines] == ["M1", "M2", "M3"]
    assert visits(instance) == {"P1": {"M1"}, "P2": {"M2"}, "P3": {"M1", "M2"}, "P4": set()}


def test_qaplib_has_the_optimum_of_its_definition(desk):
    def cost(place):
        return sum(FLOW[i][j] * DISTANCE[place[i]][place[j]] for i in range(3) for j in range(3))

    result = cellmodels.solve(desk.read(QAP, "a.dat"), "published")
    assert result.objective == pytest.approx(min(map(cost, permutations(range(3)))))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", QAP),
        ("a.DAT", QAP.replace("\n", "\r\n").encode("utf-8-sig")),
        ("a.dat", QAP.replace("\n", " ")),
        ("a.dat", QAP.replace(" ", "\n")),
        ("a.qap", QAP.replace("3\n", "3 71\n", 1)),
        ("a.dat", QAP.replace("7", "7.0")),
    ],
)
def test_qaplib_however_it_is_wrapped(desk, name, content):
    instance = desk.read(content, name)
    assert instance.settings.distance == tuple(map(tuple, DISTANCE))
    flows = {part.name: part.demand for part in instance.parts}
    assert flows == {"M1-M1": 2, "M1-M2": 5, "M2-M1": 1, "M2-M3": 7, "M3-M1": 3}


def test_a_table_of_numbered_parts_is_no_benchmark(desk):
    assert visits(desk.read("part\tmachine\n2\t3\n1\t1\n2\t2\n", "a.txt")) == {"1": {"1"}, "2": {"2", "3"}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3 4\n1 1\n2 2\n", "line 3: the file ends without machine 3"),
        ("3 4\n", "line 1: the file ends without machine 1, 2, 3"),
        ("2 4\n1 1\n2 5\n", "line 3: a part must be a whole number from 1 to 4, not '5'"),
        ("2 4\n0 1\n1 2\n", "line 2: a machine must be a whole number from 1 to 2, not '0'"),
        ("2 4\n1 -1\n2 1\n", "line 2: a part must be"),
        ("2 4\n1 1\n1 2\n", "line 3: machine 1 is already on line 2"),
        ("1 4\n1 2 2\n", "line 2: part 2 is listed twice"),
        ("-2 4\n1 1\n", "line 1: the size must be"),
        (QAP[:-6], "line 7: two QAPLIB matrices of size 3 have 18 numbers, but the file ends after 15"),
        (QAP + "4\n", "line 9: two QAPLIB matrices of size 3 have 18 numbers, but the file has 19"),
        (QAP.replace("2 5", "-2 5"), "line 3: '-2' is not a number from 0"),
        (QAP.replace("2 5", "nan 5"), "line 3: 'nan' is not a number"),
        (QAP.replace("7", "1e99"), "line 4: '1e99' is not a number"),
        (QAP.replace("7", "7,5"), "line 4: '7,5' is not a number"),
    ],
)
def test_refusals(desk, content, message):
    with refused(f"a.dat: {message}"):
        desk.read(content, "a.dat")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("instance,cost,proven\na-3.1,578,yes\nb,0.8235,no\nc,,\nd,-,\ne,[1],\n", None),
        ("Records\n\nid;File;Best known;Seconds\n1;x/a-3.1.dat;578;3\n2;b.txt;0,8235;4\n", None),
        ("name,value,value (residual)\na-3.1.json,1,578\nb,2,0.8235\n", "value (residual)"),
        ("name,Efficacy,other\na-3.1,578,1\nb,0.8235,2\n", "efficacy"),
    ],
)
def test_best_known(desk, text, column):
    assert read_best_known(desk.file("best.csv", text), column) == {"a-3.1": 578, "b": 0.8235}


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("instance,x,y\na,1,2\n", None, "row 1: the values could be in 'x', 'y'"),
        ("instance,cost\na,1\n", "cots", "did you mean 'cost'?"),
        ("instance,cost\na,1\na,2\n", None, "row 3, column A: 'a' is already in row 2"),
        ("instance,cost\na,1\nb,inf\n", None, "row 3, column B: cost must be a finite number"),
        ("thing,cost\na,1\n", None, "missing a column headed instance, name or file"),
    ],
)
def test_best_known_refusals(desk, text, column, message):
    with refused(message):
        read_best_known(desk.file("best.csv", text), column)
