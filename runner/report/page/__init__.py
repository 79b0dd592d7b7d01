"""The report as one HTML file that needs nothing else, or as a live page and the figures that fill it."""

import time
from collections import Counter
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import yaml
from markupsafe import Markup

from cellmodels.core import Status, some
from cellmodels.views.wording import counted
from runner.report.analysis.answer import failures
from runner.report.contents import Contents
from runner.report.page.details import details_of
from runner.report.page.encoding import as_json
from runner.report.page.outputs import explained, stored_outputs
from runner.results.table import Results
from runner.system.files import replacing

PAGE = "report.html"
HERE = Path(__file__).parent
SCRIPTS = ("elements.js", "table.js", "chart.js", "details.js", "page.js")


def write_page(contents: Contents, folder: Path, *, thorough: bool) -> Path:
    data = (
        _data(contents) | stored_outputs(contents.solves) | {"details": details_of(contents.cases, thorough)}
    )
    plotted = contents.charts or any(section.charts for section in contents.sections)
    pieces = _template("page.html").generate(
        **_frame("stored.js", plots=bool(plotted)),
        live=False,
        report=contents,
        parts=_parts(contents, live=False),
        written=_date(time.time()),
        data=Markup(as_json(data)),
    )
    with replacing(folder / PAGE) as file:
        file.writelines(pieces)
    return folder / PAGE


@cache
def live_page() -> str:
    """Without data, which its script fetches."""
    return _template("page.html").render(**_frame("live.js", plots=True), live=True, parts={})


def live_figures(contents: Contents) -> dict[str, Any]:
    """Designs and output are left in the journal until the reader opens them."""
    outputs = {number: solve.offset for number, solve in explained(contents.solves)}
    solves = sum(len(study.index.current) for study in contents.studies)
    data = _data(contents) | {"outputs": outputs, "solves": solves}
    return {"parts": _parts(contents, live=True), "data": data}


@cache
def _template(name: str) -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"counted": counted, "some": some}
    return templates.get_template(name)


def _frame(last_script: str, *, plots: bool) -> dict[str, Markup]:
    return {
        "style": Markup((HERE / "page.css").read_text(encoding="utf-8")),
        "plotly": Markup(_plotly() if plots else ""),
        "script": Markup(
            "\n".join((HERE / name).read_text(encoding="utf-8") for name in (*SCRIPTS, last_script))
        ),
    }


def _parts(contents: Contents, *, live: bool) -> dict[str, Markup]:
    """What is read without a script, by the element that holds it."""
    summary = _template("answer.html").render(
        report=contents,
        live=live,
        statuses=list(Status),
        failures=failures(contents.solves),
        numbers={solve: number for number, solve in enumerate(contents.solves)},
    )
    studies = [_provenance(study, name, contents) for study, name in contents.studies.items()]
    return {
        "summary": Markup(summary),
        "origin": Markup(_template("provenance.html").render(studies=studies)),
    }


def _data(contents: Contents) -> dict[str, Any]:
    palette = contents.palette
    return {
        "styles": [[method, palette.colour(method), number] for method, number in palette.numbers.items()],
        "methods": contents.methods,
        "bases": sorted({(solve.base_method, solve.method) for solve in contents.solves}),
        "models": [
            {
                "name": model.model,
                "whole": model.size,
                "sizes": [part.size for part in model.parts or [model]],
            }
            for model in contents.models
        ],
        "tables": [*contents.tables, contents.solves_table],
        "charts": contents.charts,
        "sections": contents.sections,
    }


def _plotly() -> str:
    """The library's JavaScript. Its Python side is not needed, and is not imported."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("the report needs plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _provenance(study: Results, name: str, contents: Contents) -> dict[str, Any]:
    plan = study.plan
    hardware = dict(plan["hardware"])
    if "memory" in hardware:
        hardware["memory"] = f"{hardware['memory'] / 1e9:.1f} GB"
    own = (solve for case in contents.cases for solve in (*case, *case.repeats) if solve.study is study)
    hosts = Counter(" · ".join(filter(None, (solve.host, solve.processor))) for solve in own if solve.host)
    return {
        "name": name,
        "started": _date(plan["time"]),
        "command": plan["command"],
        "config": yaml.safe_dump(plan["config"], sort_keys=False, allow_unicode=True),
        "versions": plan["versions"],
        "hardware": hardware,
        "hosts": hosts,
    }


def _date(seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(seconds))
