"""Any input gives an instance or a clear error, and a plant is the same however it is saved."""

import contextlib
import csv
import io
import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import cellmodels
from cellmodels.core.registry import model_names
from cellmodels.formats import read_best_known, read_document
from tests.cellmodels.formats.desk import DISTANCES, MACHINES, PLANT, ROUTING, refused

SAMPLES = {
    "routing.csv": ROUTING,
    "machines.csv": MACHINES,
    "distances.csv": DISTANCES,
    "matrix.csv": "machine,P1,P2,P3\nM1,1,0,1\nM2,0,1,1\n",
    "best.csv": "instance,cost\na,1.5\nb,2\n",
    "lists.txt": "# title\n2 3\n1 1 3\n2 2\n",
    "qap.dat": "2\n0 1\n2 0\n0 3\n4 0\n",
    "plant.json": json.dumps(PLANT),
    "plant.yaml": yaml.safe_dump(PLANT, default_flow_style=None),
}
WORDS = [
    *("part", "machine", "operation", "route", "time", "demand", "capacity", "copies", "cell", "name"),
    *("setting", "value", "model", "location", "fixed", "fixed.Saw", "distance", "locations", "budget"),
    *("extra: x", "extra: name", "extra: routes", "Total", "M1", "M2", "P1", "A", "B", "Saw", "Op 1"),
    *("0", "1", "2", "x", "-", "-1", "1.5", "1,5", "1.200", "1e999", "nan", "unlimited", "null", "[1]", "{"),
]
SCRAPS = [*WORDS, *'\n,;\t "#[]}:&*!\\é\0', "&a ", "*a", "<<: ", "\n---\n", "sep=", "\ufeff"]

cells = st.none() | st.sampled_from(WORDS)
scalars = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False)
documents = st.recursive(
    scalars | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=3),
    max_leaves=6,
)


@st.composite
def damaged(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        scrap = draw(st.sampled_from(SCRAPS).map(str.encode) | st.binary(max_size=2))
        data = data[:at] + scrap + data[at + draw(st.sampled_from([0, 1, 2, 8, 30, 10**6])) :]
    return data


@st.composite
def jumbled(draw, text):
    """A table with some cells replaced, or one that is all noise."""
    rows = draw(st.just(text).map(lambda text: [*csv.reader(io.StringIO(text))]) | grids)
    for _ in range(draw(st.integers(0, 3)) if rows else 0):
        row = rows[draw(st.integers(0, len(rows) - 1))]
        at = draw(st.integers(0, len(row)))
        row[at : at + 1] = [draw(cells)]
    return rows


grids = st.lists(st.lists(cells, max_size=5), max_size=5)


def saved(rows, delimiter=",", **dialect):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, **dialect).writerows(rows)
    return stream.getvalue()


@contextlib.contextmanager
def clear_outcome(desk):
    try:
        yield
    except cellmodels.InputError as error:
        message = str(error)
    else:
        return
    assert message.startswith(str(desk.folder))
    assert len(message.splitlines()) == 1


def read_as(desk, name, content):
    role = name.partition(".")[0]
    with clear_outcome(desk):
        if role == "best":
            assert all(abs(value) <= 1e15 for value in read_best_known(desk.file(name, content)).values())
            return
        is_side = role in ("routing", "machines", "distances")
        instance = desk.plant(**{role: content}) if is_side else desk.read(content, name)
        assert cellmodels.Instance.from_dict(instance.to_dict()).digest == instance.digest


@pytest.mark.parametrize("name", SAMPLES)
@given(data=st.data())
def test_damaged_files(desk, name, data):
    read_as(desk, name, data.draw(damaged(SAMPLES[name].encode()) | st.binary(max_size=20)))


@pytest.mark.parametrize("name", [name for name in SAMPLES if name.endswith(".csv")])
@given(data=st.data())
def test_jumbled_tables(desk, name, data):
    read_as(desk, name, saved(data.draw(jumbled(SAMPLES[name]))))


@given(data=st.data())
def test_jumbled_and_damaged_workbooks(desk, data):
    own = "setting,value\nmodel,location\nbudget,5\nfixed.Saw,A\n"
    sheets = {"routing": ROUTING, "machines": MACHINES, "distances": DISTANCES, "settings": own}
    title = data.draw(st.sampled_from([*sheets, "parts", "other"]))
    content = desk.workbook(sheets | {title: data.draw(jumbled(sheets.get(title, ROUTING)))}).read_bytes()
    at = data.draw(st.none() | st.integers(0, 4000))
    read_as(desk, "plant.xlsx", content if at is None else content[:at] + b"?" + content[at + 1 :])


@given(data=st.data(), value=documents, model=st.none() | st.sampled_from(model_names()))
def test_any_value_anywhere_in_an_instance_file(desk, data, value, model):
    place = plant = json.loads(json.dumps(PLANT))
    while True:
        key = data.draw(st.sampled_from(list(place) if isinstance(place, dict) else range(len(place))))
        if not isinstance(place[key], dict | list) or data.draw(st.integers(0, 3)) == 3:
            break
        place = place[key]
    place[key] = value
    read_as(desk, "plant.json", json.dumps(plant | ({"model": model} if model else {})))


@given(value=documents)
def test_documents_agree_with_the_libraries_that_write_them(desk, value):
    assert read_document(desk.file("a.json", json.dumps(value))) == value
    assert read_document(desk.file("a.yaml", yaml.safe_dump(value, default_style='"'))) == value


@given(
    thousandths=st.lists(st.integers(0, 10**7), min_size=5, max_size=5),
    locale=st.sampled_from([",.,", ",.", ";,.", ";, ", ";,", "\t.,", "\t,.", ";.'"]),
    decimals=st.sampled_from([0, 2, 3]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([[], [["Arbeitspläne, Werk 2; Mai"], []], [["Stand", "2025"]]]),
    case=st.sampled_from([str, str.upper, str.title, " {} ".format]),
    columns=st.permutations(range(7)),
    order=st.permutations(range(5)),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_never_a_silent_misread(
    desk, thousandths, locale, decimals, encoding, title, case, columns, order, quoting
):
    """Whatever the locale: the right numbers, or a question that `decimal` answers."""
    delimiter, mark, gap = locale[0], locale[1], locale[2:]
    times = [round(value / 1000, decimals) for value in thousandths]
    spelt = [f"{time:,.{decimals}f}".translate({ord(","): gap, ord("."): mark}) for time in times]
    rows = [["Gehäuse", 7, 5 * step, f"Fräse {step}", spelt[step], 1, "a; b, c"] for step in order]
    rows.insert(0, [*map(case, ["part", "demand", "operation", "machine", "time", "cost", "note"])])
    text = saved(title + [[row[at] for at in columns] for row in rows], delimiter, quoting=quoting)
    path = desk.file("a.csv", text.encode(encoding))
    try:
        instance = cellmodels.read(path)
    except cellmodels.InputError:
        with refused("with decimal=comma"):
            cellmodels.read(path)
        instance = cellmodels.read(path, decimal="point" if mark == "." else "comma")
    (part,) = instance.parts
    found = [(name, option.time) for step in part.route for name, option in step.items()]
    assert (part.name, found) == ("Gehäuse", [(f"Fräse {step}", times[step]) for step in range(5)])


@given(
    names=st.lists(
        st.text(min_size=1, max_size=6) | st.sampled_from(WORDS), min_size=2, max_size=3, unique=True
    ),
    amount=st.floats(0, 1e15),
    suffix=st.sampled_from([".json", ".yaml", ".xlsx"]),
)
def test_what_is_written_reads_back(desk, names, amount, suffix):
    instance = cellmodels.Instance.from_dict(
        {
            "model": "grouping",
            "machines": [{"name": name, "capacity": amount} for name in names],
            "parts": [{"name": name, "routes": [[{name: {"time": amount}}]]} for name in names],
        }
    )
    path = desk.folder / f"written{suffix}"
    try:
        cellmodels.write(instance, path)
    except cellmodels.InputError:
        assert suffix == ".xlsx"
    else:
        assert cellmodels.read(path).digest == instance.digest
