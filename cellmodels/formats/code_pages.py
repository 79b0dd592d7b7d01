"""Tells the Windows code page of text that is not UTF-8, by how its words are spelt.

General detectors need running text, and misjudge a table with a few accented names.
"""

import re
from itertools import islice, pairwise
from pathlib import Path

from cellmodels.core import InputError
from cellmodels.formats.files import error_at, warn

_WESTERN = ("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòóù", "æøåäöé", "äöåšž", "áéèëíïóöúü")
#: The Windows code pages, the likeliest first, each with the letters of the languages that use it.
_ALPHABETS = (
    ("cp1252", _WESTERN),
    ("cp1250", ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")),
    ("cp1251", ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґўђјљњћџ",)),
    ("cp1254", ("çğıöşüâîû\u0307",)),
    ("cp1257", ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž")),
    ("cp1253", ("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋ",)),
)
#: The last resort: the letters of all those languages and Icelandic, as in a list of foreign names.
_MIXED = ("".join(_WESTERN) + "ðýþÿ",)
#: Signs that stand beside words and numbers in any language.
_SIGNS = re.compile(r"[\xa0€„“”‘’–—…•°ºª§«»®™©±·×½¼¾№µ]|(?<=m)[²³]\b|£(?![^\W\d])|Ø(?![^\W\d])")  # noqa: RUF001
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")


def code_page(data: bytes, first: int, path: str | Path) -> str:
    """The likeliest code page, with a warning if another is possible. `first` is the first odd byte."""
    if b"\0" in data:
        raise InputError("this is not a text file, or a damaged one")
    found = (match[0] for match in re.finditer(rb"[A-Za-z\x80-\xff]+", data) if not match[0].isascii())
    sample = b" ".join(dict.fromkeys(word[:100] for word in islice(found, 2000)))
    readings: dict[str, str] = {}
    for page, alphabets in _ALPHABETS:
        if _is_language(text := sample.decode(page, "replace"), alphabets):
            readings.setdefault(text, page)
    pages = [readings[text] for text in sorted(readings, key=_capitals_within_words)]
    if _is_mostly_utf8(sample) or not (pages or _is_language(sample.decode("cp1252", "replace"), _MIXED)):
        line = data.count(b"\n", 0, first) + 1
        raise InputError(
            f"line {line}: the file is not UTF-8, and its code page cannot be told; "
            "save it as UTF-8, or name the code page, as in encoding=cp1250"
        )
    if len(pages) == 1:
        return pages[0]
    page, other = pages[:2] or ("cp1252", "cp1250")
    for word in sample.split():
        if (taken := word.decode(page)) != (rival := word.decode(other, "replace")):
            line = data.count(b"\n", 0, data.find(word)) + 1
            doubt = f"the file is not UTF-8; reading {taken!r} as in {page}, not {rival!r} as with"
            warn(error_at(path, f"line {line}: {doubt} encoding={other}"))
            break
    return page


def _capitals_within_words(text: str) -> int:
    pairs = (pair for pair in pairwise(text) if not pair[1].isascii())
    return sum(before.islower() and letter.isupper() for before, letter in pairs)


def _is_mostly_utf8(sample: bytes) -> bool:
    odd = re.sub(r"[\x00-\x7f]", "", sample.decode(errors="replace"))
    return 2 * odd.count("\ufffd") <= len(odd)


def _is_language(text: str, alphabets: tuple[str, ...]) -> bool:
    words = [word for word in _WORD.findall(_SIGNS.sub(" ", text)) if not word.isascii()]
    letters = {letter for word in words for letter in word.lower() if not letter.isascii()}
    if not any(letters <= set(alphabet) for alphabet in alphabets):
        return False
    latin = alphabets[0][0] < "\u0370"
    for word in words:
        plain = any(letter.isascii() for letter in word)
        wrong_script = len(word) > 4 and not plain if latin else plain
        if wrong_script or "ς" in word[:-1] or (word[0].islower() and word[-1].isupper()):
            return False
    return True
