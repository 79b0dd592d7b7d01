"""Past a limit, a file is refused before it has grown into an instance."""

import io
import zipfile

import pytest

from cellmodels.formats import limits, read_document
from tests.cellmodels.formats.desk import refused


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", content)
    return stream.getvalue()


def laughs(first):
    return f"a0: &a0 {first}\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(30))


def nested_aliases():
    return "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(60))


def sparse_matrix():
    return "machine" + "".join(f",P{n}" for n in range(3000)) + "".join(f"\nM{n},x" for n in range(3000))


BEYOND = {
    "size.csv": (lambda: bytes(limits.MOST_BYTES + 1), "larger than the limit of 50 MB"),
    "cells.csv": (lambda: "a,b\n" + "," * limits.MOST_CELLS, "limit of 5,000,000 cells"),
    "rows.csv": (lambda: "part,machine\n" * (limits.MOST_VISITS + 1), "limit of 1,000,000 rows"),
    "sparse.csv": (sparse_matrix, "limit of 5,000,000 cells"),
    "cell.csv": (lambda: "part,machine\na," + "b" * 10**6, "row 2: a cell is too long"),
    "bomb.xlsx": (lambda: zipped(bytes(limits.MOST_UNPACKED + 1)), "unpacks to more than the limit of 100"),
    "cells.xlsx": (lambda: zipped(b"<c/>" * (limits.MOST_CELLS + 1)), "limit of 5,000,000 XML elements"),
    "deep.json": (lambda: "[" * 10**5 + "]" * 10**5, "nested deeper than the limit of 50"),
    "wide.json": (lambda: "{}," * (limits.MOST_CONTAINERS + 1), "limit of 2,000,000 lists and mappings"),
    "long.json": (lambda: "1," * (limits.MOST_CELLS + 1), "limit of 5,000,000 values"),
    "deep.yaml": (lambda: "- " * 10**5, "nested deeper than the limit of 50"),
    "deep aliases.yaml": (nested_aliases, "nested deeper than the limit of 50"),
    "laughs.yaml": (lambda: laughs("x" * 10**4), "aliases repeat more than the limit of 1,000,000"),
    "parts.txt": (lambda: "1 1000000000\n1 1\n", "from 1 to 100000"),
    "numbers.txt": (lambda: "2 2\n" + "1 " * (limits.MOST_VISITS + 1), "limit of 1,000,000 numbers"),
    "size.dat": (lambda: "501\n1 2\n", "the size 501 is beyond the limit of 500"),
}


@pytest.mark.parametrize("name", BEYOND)
def test_beyond(desk, name):
    content, message = BEYOND[name]
    with refused(message):
        desk.read(content(), name)
    (desk.folder / name).unlink()


@pytest.mark.parametrize("name", ["a.json", "a.yaml"])
def test_the_depth_limit_is_exact(desk, name):
    text = "[" * limits.MOST_DEPTH + "]" * limits.MOST_DEPTH
    assert str(read_document(desk.file(name, text))) == text
    with refused("line 1: nested deeper"):
        read_document(desk.file(name, f"[{text}]"))
