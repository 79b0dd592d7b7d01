import codecs

import pytest

from cellmodels.formats import read_text
from tests.cellmodels.formats.desk import refused

TEXT = "machine;capacity\nFräse groß;12\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_encodings_and_line_ends(desk, encoding, end):
    assert read_text(desk.file("a.txt", TEXT.replace("\n", end).encode(encoding))) == TEXT


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Perceuse à colonne, Rectifieuse électrique, 5 €"),
        ("cp1252", "Müller, Señor, Sørensen, Façonneuse"),
        ("cp1250", "Wiertarka słupowa, Piła taśmowa, Giętarka"),
        ("cp1250", "Svářečka, Frézka, Ohýbačka"),
        ("cp1251", "Токарный станок, Пресс"),
        ("cp1253", "Τόρνος, Πρέσα"),
        ("cp1254", "Taşlama, Işık, Dağıtım"),  # noqa: RUF001
    ],
)
def test_code_pages_are_told_by_their_spelling(desk, encoding, names):
    assert read_text(desk.file("a.txt", names.encode(encoding))) == names


def test_a_doubtful_code_page_is_pointed_out_and_can_be_named(desk, caplog):
    path = desk.file("a.txt", "machine\nVrtačka\n".encode("cp1250"))
    assert read_text(path, "cp1250") == "machine\nVrtačka\n"
    assert not caplog.text
    read_text(path)
    assert "line 2" in caplog.text
    assert "'Vrtačka' as with encoding=cp1250" in caplog.text


def test_a_mark_beats_the_named_encoding(desk):
    assert read_text(desk.file("a.txt", codecs.BOM_UTF8 + TEXT.encode()), "cp1251") == TEXT


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        ("a\n旋盤とフライス盤\n".encode("cp932"), None, "line 2: the file is not UTF-8"),
        ("Pièce é\nFré".encode() + b"\xe9\n", None, "line 2: the file is not UTF-8"),
        ("Fré\nFré".encode()[:-1], None, "line 2: the file is not UTF-8"),
        (TEXT.encode("utf-16")[:-1], None, "not valid utf-16-le: truncated data"),
        (b"a\nb\x00c and more text, and more\n", None, "line 2: the control character"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\xff\xff", None, "not a text file"),
        (b"a\n\x81", "cp1252", "line 2: not valid cp1252"),
        (b"a", "klingon", "unknown encoding 'klingon'"),
    ],
)
def test_refusals(desk, content, encoding, message):
    with refused(message):
        read_text(desk.file("a.txt", content), encoding)


@pytest.mark.parametrize(("name", "cause"), [("absent.csv", "No such file"), ("", "Is a directory")])
def test_what_is_no_file(desk, name, cause):
    with refused(f"{desk.folder / name}: cannot be read: {cause}"):
        read_text(desk.folder / name)
