import json

import pytest
import yaml

from cellmodels.formats import read_document
from tests.cellmodels.formats.desk import MACHINES, PLANT, is_plant, refused, visits

JSON = json.dumps(PLANT, indent=1)
YAML = yaml.safe_dump(PLANT)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text"),
    [("a.json", JSON), ("a.JSON", JSON), ("a.txt", JSON), ("a.yaml", YAML), ("a.yml", JSON), ("a.txt", YAML)],
    ids=lambda value: value[:6],
)
def test_instance_files(desk, name, text, encoding):
    instance = desk.read(text.replace("\n", "\r\n").encode(encoding), name)
    assert is_plant(instance)
    assert instance.name == "a"


def test_numbers_as_names_and_empty_keys(desk):
    text = "model: grouping\nsettings:\nmachines: [{name: 101}]\nparts: [{name: 7, routes: [[{101: {}}]]}]\n"
    assert visits(desk.read(text, "a.yaml")) == {"7": {"101"}}


def test_yaml_has_no_surprising_types(desk):
    path = desk.file("a.yaml", "[no, 010, 1:30, 2024-01-02, 1_000, 1e3, '5', true, ~]")
    assert read_document(path) == ["no", "010", "1:30", "2024-01-02", "1_000", 1000.0, "5", True, None]


def test_yaml_aliases_and_merges(desk):
    path = desk.file("a.yaml", "a: &a {x: 1, y: 2}\nb: *a\nc: {y: 3, <<: *a}\n")
    assert read_document(path) == {"a": {"x": 1, "y": 2}, "b": {"x": 1, "y": 2}, "c": {"x": 1, "y": 3}}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"a": 1,\n "a": 2}', "line 2: the key 'a' is given twice"),
        ("a.json", '{"a":\n NaN}', "line 2: NaN is not a finite number"),
        ("a.json", '{"a": -Infinity}', "line 1: -Infinity is not a finite number"),
        ("a.json", '{"a": 1e999}', "line 1: 1e999 is not a finite number"),
        ("a.json", '{"a": ' + "9" * 5000 + "}", "is not a finite number"),
        ("a.json", '{"a": "\\ud800"}', "holds half a character"),
        ("a.json", '{"a": 1,200}', "line 1, column 9: not valid JSON"),
        ("a.json", JSON[:200], "the file seems cut off"),
        ("a.json", "[1]", "an instance file is a mapping"),
        ("a.json", " \n", "the file is empty"),
        ("a.yaml", "a: 1\na: 2", "line 2: the key 'a' is given twice"),
        ("a.yaml", "a:\n  - .nan", "line 2: .nan is not a finite number"),
        ("a.yaml", "a:\n  - {demand: 1,200}", "line 2: 200 stands alone"),
        ("a.yaml", "a: {time: 7,5, cost: 1}", "line 1: 5 stands alone"),
        ("a.yaml", "a: !!python/object/apply:os.getcwd []", "is not supported"),
        ("a.yaml", "a: &a [*a]", "line 1: *a names no anchor"),
        ("a.yaml", "a: 1\n---\na: 2", "line 2: a second document"),
        ("a.yaml", "a: [1, 2\n", "not valid YAML"),
        ("a.yaml", YAML.replace("demand: 40", "demand: 4,5"), "parts['Bolt'].demand: input should be"),
        ("a.yaml", YAML.replace("demand: 40", "demand:"), "parts['Bolt'].demand: input should be"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(desk, name, text, message):
    with refused(message):
        desk.read(text, name)


def test_an_instance_file_takes_no_side_tables(desk):
    with refused("go with a routing sheet"):
        desk.read(JSON, "a.json", machines=desk.file("m.csv", MACHINES))
