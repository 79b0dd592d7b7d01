"""Words for the terminal. Users' text is never read as markup or control codes."""

import contextlib
import sys
from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cellmodels.core import Status
from cellmodels.views.wording import one_line


def plain(text: object) -> str:
    return one_line(str(text), keep="\n")


def say(text: object = "") -> None:
    """A closed terminal or a full disk under the log must not end a study."""
    with contextlib.suppress(OSError):
        print(plain(text), flush=True)


def warn(text: object, kind: str = "warning") -> None:
    with contextlib.suppress(OSError):
        print(f"{kind}: {plain(text)}".replace("\n", " "), file=sys.stderr, flush=True)


def show_table(columns: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for number, column in enumerate(columns):
        table.add_column(column, justify="left" if number < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 200)
    with console.capture() as captured:
        console.print(table)
    with contextlib.suppress(OSError):
        print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def by_status(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{counts[status]:,} {status}" for status in Status if counts.get(status))


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
