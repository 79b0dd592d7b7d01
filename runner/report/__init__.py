"""A study's results section: journal -> `solves` -> `analysis` -> `contents` -> `page` and `paper`."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


def write_report(
    folders: Sequence[str | Path],
    output: str | Path,
    *,
    paper: bool = True,
    warn: Callable[[str], None] = lambda sentence: None,
) -> Path:
    """Write `report.html` into `output`, and return its path. With `paper`, also write the folder
    `paper`, and draw more designs. `warn` hears of what the reader must not overlook."""
    # On demand, so that `contradictions` is cheap to import.
    from runner.report.contents import gather
    from runner.report.page import write_page
    from runner.results.table import Results

    with _without_cycle_collection():
        contents = gather([Results(folder) for folder in folders])
        for sentence in contents.warnings:
            warn(sentence)
        Path(output).mkdir(parents=True, exist_ok=True)
        page = write_page(contents, Path(output), thorough=paper)
        if paper:
            from runner.report.paper import write_paper

            write_paper(contents, Path(output, "paper"))
    return page


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """A large study is millions of small objects that all stay: searching them for garbage is wasted."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
