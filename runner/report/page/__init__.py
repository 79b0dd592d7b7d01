"""The report as one HTML file that needs nothing else."""

import time
from collections import Counter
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
from runner.results.table import Results
from runner.system.files import replacing

PAGE = "report.html"
HERE = Path(__file__).parent
SCRIPTS = ("elements.js", "table.js", "chart.js", "details.js", "page.js")


def write_page(contents: Contents, folder: Path, *, thorough: bool) -> Path:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"counted": counted, "some": some}
    numbers = {solve: number for number, solve in enumerate(contents.solves)}
    pieces = templates.get_template("page.html").generate(
        report=contents,
        statuses=list(Status),
        failures=failures(contents.solves),
        numbers=numbers,
        studies=[_provenance(study, name, contents) for study, name in contents.studies.items()],
        written=_date(time.time()),
        style=Markup((HERE / "page.css").read_text(encoding="utf-8")),
        data=Markup(as_json(_data(contents, thorough))),
        plotly=Markup(_plotly() if contents.charts else ""),
        script=Markup("\n".join((HERE / name).read_text(encoding="utf-8") for name in SCRIPTS)),
    )
    with replacing(folder / PAGE) as file:
        file.writelines(pieces)
    return folder / PAGE


def _data(contents: Contents, thorough: bool) -> dict[str, Any]:
    palette, texts = contents.palette, dict[tuple[str, str], int]()
    reasons = {
        number: texts.setdefault((solve.message, solve.log), len(texts))
        for number, solve in enumerate(contents.solves)
        if solve.message or solve.log
    }
    return {
        "styles": [[method, palette.colour(method), number] for method, number in palette.numbers.items()],
        "neutral": palette.colour(None),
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
        "details": details_of(contents.cases, thorough),
        "reasons": reasons,
        "texts": list(texts),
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
    hosts = Counter(solve.host for solve in contents.solves if solve.study is study and solve.host)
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
