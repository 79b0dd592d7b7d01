"""Tables and charts as plain data, which the page and the paper each set in their own way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

#: Okabe and Ito's colours without their yellow, then some of Paul Tol's: all safe for the colour-blind.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#222222"),
    *("#332288", "#999933", "#882255", "#44aa99"),
)
NEUTRAL = "#8a94a0"

Kind = Literal["text", "method", "instance", "status", "count", "number", "exact", "percent", "p"]


class Column(NamedTuple):
    key: str
    label: str
    kind: Kind = "count"


class Mean(NamedTuple):
    """The mean of the `among` out of `of` solves that have a value."""

    value: float | None
    among: int
    of: int


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    ticks: Sequence[tuple[float, str]] = ()
    span: tuple[float, float] | None = None


@dataclass(frozen=True)
class Series:
    method: str | None
    """Gives the colour. None for what belongs to no method."""
    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    shape: Literal["steps", "line", "points"] = "steps"
    low: Sequence[float | None] = ()
    high: Sequence[float | None] = ()
    variant: int = 0
    """Tells apart the lines of one method."""


@dataclass(frozen=True)
class Chart:
    kind: str
    model: str
    size: str
    title: str
    caption: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    subject: str = ""
    """Of a model's charts of one kind, the page shows one at a time, chosen by this."""


@dataclass(frozen=True)
class Section:
    """What a special kind of study has to say, above all else and untouched by the filters."""

    name: str
    title: str
    headline: str
    remarks: Sequence[str]
    tables: Sequence[Table]
    charts: Sequence[Chart]


@dataclass
class Palette:
    """One colour, dash and marker for each method, by its number."""

    numbers: dict[str, int] = field(default_factory=dict)

    def add(self, methods: Iterable[str]) -> None:
        for method in methods:
            self.numbers.setdefault(method, len(self.numbers))

    def colour(self, method: str | None) -> str:
        return NEUTRAL if method is None else COLOURS[self.numbers[method] % len(COLOURS)]


MODEL, SIZE = Column("model", "Model", "text"), Column("size", "Size", "text")
METHOD, INSTANCE = Column("method", "Method", "method"), Column("instance", "Instance", "instance")
