"""Files for a paper: each table as LaTeX and CSV, the charts as PDF, and a document that shows them all."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from runner.report.contents import Contents
from runner.report.exhibits import Chart, Mean, Table
from runner.report.paper import latex
from runner.report.paper.figures import save_figure
from runner.system.files import replacing, write_csv

#: Of the charts that exist for each instance, this many of one model and kind become files.
MOST_OF_A_KIND = 10
#: Lists the files of the last report, so that none of them outlives the data that it shows.
LISTING = ".written"


def write_paper(contents: Contents, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    special = [table for section in contents.sections for table in section.tables]
    tables = [table for table in (*special, *contents.tables) if table.rows]
    figures = dict(_figures(contents))
    texts = {f"{table.name}.tex": latex.tabular(table) for table in tables}
    texts["main.tex"] = latex.document(contents.title, contents.warnings, tables, figures)
    sheets = {f"{table.name}.csv": table for table in (*tables, contents.solves_table) if table.rows}
    _remove_stale(folder, [*texts, *figures, *sheets])
    for name, text in texts.items():
        with replacing(folder / name) as file:
            file.write(text)
    for name, table in sheets.items():
        _write_csv(table, folder / name)
    for name, chart in figures.items():
        save_figure(chart, contents.palette, folder / name)


def _figures(contents: Contents) -> Iterator[tuple[str, Chart]]:
    wholes = {model.model: model.size for model in contents.models}
    kinds: Counter[tuple[str, str]] = Counter()
    names: Counter[str] = Counter()
    special = [chart for section in contents.sections for chart in section.charts]
    for chart in special + [
        each for each in contents.charts if each.subject or each.size == wholes[each.model]
    ]:
        kinds[chart.model, chart.kind] += 1
        if kinds[chart.model, chart.kind] <= MOST_OF_A_KIND:
            words = f"{chart.model} {chart.kind} {chart.subject}".lower().replace("×", "x")
            name = re.sub(r"[^a-z0-9]+", "-", words)[:120].strip("-")
            names[name] += 1
            yield (f"{name}.pdf" if names[name] == 1 else f"{name}--{names[name]}.pdf"), chart


def _remove_stale(folder: Path, names: list[str]) -> None:
    listing = folder / LISTING
    stale = set(listing.read_text().split()) - set(names) if listing.exists() else set()
    for file in folder.iterdir():
        if file.name in stale:
            file.unlink()
    listing.write_text("\n".join(names))


def _write_csv(table: Table, path: Path) -> None:
    """Unrounded, with shares as fractions. After each mean comes the number of solves that it covers."""
    header = [
        name
        for column, cell in zip(table.columns, table.rows[0], strict=True)
        for name in ((column.key, f"{column.key}_solves") if isinstance(cell, Mean) else (column.key,))
    ]
    rows = (
        [v for cell in row for v in (cell[:2] if isinstance(cell, Mean) else (cell,))] for row in table.rows
    )
    write_csv(path, header, rows)
