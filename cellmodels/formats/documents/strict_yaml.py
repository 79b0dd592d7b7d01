"""YAML with JSON's types alone, within the limits."""

import math
import re
from collections.abc import Iterator
from typing import Any

from cellmodels.core import InputError
from cellmodels.formats.limits import MOST_ALIASED, MOST_DEPTH, TOO_DEEP

_NUMBER = re.compile(r"[-+]?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "null", "seq", "map")}


def parse_yaml(text: str) -> Any:
    """`no`, `010`, `1:30` and dates are text."""
    import yaml

    try:
        return _Builder(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        raise InputError(f"{place}not valid YAML: {error.problem}") from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None


class _Builder:
    """Builds data from the parser's events, and so can stop a bomb before it has grown."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = ((type(event).__name__.removesuffix("Event"), event) for event in events)
        self._anchors: dict[str, Any] = {}
        self._aliased = 0

    def document(self) -> Any:
        data = None
        for kind, event in self._events:
            if kind == "DocumentStart":
                found = self._value(*next(self._events), 0)
                if data is None:
                    data = found
                elif found is not None:
                    raise _error(event, "a second document starts here, but a file holds one")
        return data

    def _value(self, kind: str, event: Any, depth: int) -> Any:
        if kind == "Alias":
            if event.anchor not in self._anchors:
                raise _error(event, f"*{event.anchor} names no anchor that is complete above it")
            self._count(self._anchors[event.anchor], event, depth)
            return self._anchors[event.anchor]
        if event.tag and event.tag not in _TAGS:
            raise _error(event, f"the tag {event.tag!r:.60} is not supported")
        if kind == "Scalar":
            value = _scalar(event)
        elif depth >= MOST_DEPTH:
            raise _error(event, TOO_DEEP)
        elif kind == "SequenceStart":
            value = [self._value(*item, depth + 1) for item in self._until("SequenceEnd")]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _until(self, end: str) -> Iterator[tuple[str, Any]]:
        while (item := next(self._events))[0] != end:
            yield item

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for kind, event in self._until("MappingEnd"):
            named = self._value(kind, event, depth) if event.anchor or kind != "Scalar" else None
            key = event.value if kind == "Scalar" else named
            if not isinstance(key, str):
                raise _error(event, "a key must be text")
            if key in own:
                raise _error(event, f"the key {key!r:.60} is given twice")
            following = next(self._events)
            if following[0] == "Scalar" and _is_split_number(key, event, following[1]):
                raise _error(event, f"{key:.20} stands alone; a number must be written without a comma")
            value = self._value(*following, depth)
            if key == "<<" and kind == "Scalar" and not event.style:
                for base in reversed(value) if isinstance(value, list) else [value]:
                    if not isinstance(base, dict):
                        raise _error(event, "<< takes a mapping or a list of mappings")
                    inherited |= base
            else:
                own[key] = value
        return inherited | own

    def _count(self, value: Any, event: Any, depth: int) -> None:
        """Charge a copy to the limit. Long text counts by its length, as it does once written out."""
        self._aliased += 1 + (len(value) // 50 if isinstance(value, str) else 0)
        if self._aliased > MOST_ALIASED:
            raise _error(event, f"aliases repeat more than the limit of {MOST_ALIASED:,} values")
        if isinstance(value, dict | list):
            if depth >= MOST_DEPTH:
                raise _error(event, TOO_DEEP)
            for item in [*value, *value.values()] if isinstance(value, dict) else value:
                self._count(item, event, depth + 1)


def _is_split_number(key: str, event: Any, value: Any) -> bool:
    """To YAML, `{demand: 1,200}` is a demand of 1 and a key 200 without a value."""
    is_alone = not value.value and not value.style and not getattr(event, "style", None)
    return is_alone and bool(re.fullmatch(r"[0-9]+(\.[0-9]*)?", key))


def _scalar(event: Any) -> Any:
    text = event.value
    if event.tag.endswith(":str") if event.tag else event.style:
        return text
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    is_number = _NUMBER.fullmatch(text)
    if text.lower().lstrip("+-") in (".inf", ".nan") or (is_number and math.isinf(float(text))):
        raise _error(event, f"{text:.20} is not a finite number")
    if not is_number:
        return text
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def _error(event: Any, cause: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {cause}")
