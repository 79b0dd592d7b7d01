"""JSON without repeated keys and non-finite numbers, within the limits."""

import json
import math
import re
from typing import Any

from cellmodels.core import InputError
from cellmodels.formats.limits import MOST_DEPTH, TOO_DEEP
from cellmodels.formats.text import line_of

_TOKEN = re.compile(r'("(?:[^"\\]++|\\.)*+")(\s*:)?|[\[\]{}]|[-\dNI][\w.+-]*')


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("the file is empty")
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        cause = error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")
        if "\n" not in text[error.pos :].rstrip() and not text.rstrip().endswith("}"):
            cause += "; the file seems cut off"
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except (RecursionError, ValueError):
        _check(text)
        raise
    _check(text)
    return data


def _check(text: str) -> None:
    """Refuse what Python's parser lets through, with the line, which that parser does not keep."""
    keys: list[set[str]] = []
    for match in _TOKEN.finditer(text):
        token, cause = match[0], ""
        if match[1]:
            string = json.loads(match[1]) if "\\" in token else match[1][1:-1]
            if "\\u" in token and re.search("[\ud800-\udfff]", string):
                cause = f"{match[1]:.40} holds half a character"
            elif match[2] and string in keys[-1]:
                cause = f"the key {string!r:.60} is given twice"
            elif match[2]:
                keys[-1].add(string)
        elif token in "[{":
            keys.append(set())
            cause = TOO_DEEP if len(keys) > MOST_DEPTH else ""
        elif token in "]}":
            keys.pop()
        elif not math.isfinite(float(token)):
            cause = f"{token:.20} is not a finite number"
        if cause:
            raise InputError(f"line {line_of(text, match.start())}: {cause}")
