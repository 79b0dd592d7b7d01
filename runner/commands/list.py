"""`cellrun list`: models, methods, studies, examples and config keys."""

import json
from argparse import Namespace
from collections.abc import Iterator

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from cellmodels import InputError, example
from cellmodels.core import Schema, find_method, find_model, model_names, parse, unknown
from cellmodels.examples import example_files
from cellmodels.formats import read_text
from runner.commands.arguments import library_of, split
from runner.config import schema
from runner.config.cluster import Cluster, Slurm, Tracking
from runner.config.library import Library
from runner.config.tune import Tune
from runner.system.terminal import say, show_table

TOPICS = ("models", "methods", "studies", "examples", "keys")


def main(given: Namespace) -> int:
    words, overrides = split(given, optional=1)
    parse(Schema, overrides)
    topic = words[0] if words else None
    if topic not in (None, *TOPICS, *model_names()) and "." not in (topic or ""):
        raise InputError(unknown("topic", topic, (*TOPICS, *model_names())))
    if topic in (None, "models", "methods"):
        models = {name: find_model(name) for name in model_names()}
        rows = [(name, model.summary, ", ".join(model.methods)) for name, model in models.items()]
        _section(("model", "problem", "methods"), rows)
    if topic in (None, "studies"):
        _configs(library_of(given), "study")
    if topic in (None, "methods"):
        _configs(library_of(given), "method")
    if topic is None:
        say(f"examples: {', '.join(example_files())}\n\nMore: cellrun list MODEL | examples | keys")
    elif topic == "examples":
        examples = map(example, example_files())
        _section(("example", "model", "source"), [(each.name, each.model, each.source) for each in examples])
    elif topic == "keys":
        _keys()
    elif topic not in TOPICS:
        _model(topic)
    return 0


def _section(columns: tuple[str, ...], rows: list) -> None:
    show_table(columns, rows, text_columns=len(columns))
    say()


def _configs(library: Library, group: str) -> None:
    first_lines = {name: read_text(file).partition("\n")[0] for name, file in library.files[group].items()}
    rows = [(name, line[1:].strip() if line.startswith("#") else "") for name, line in first_lines.items()]
    _section(("method preset" if group == "method" else group, "what it does"), rows)


def _fields(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, str, str]]:
    for name, field in model.model_fields.items():
        default = field.get_default(call_default_factory=True, validated_data={})
        text = "required" if field.is_required() else json.dumps(to_jsonable_python(default, fallback=repr))
        yield prefix + name, text, " ".join((field.description or "").split())


def _keys() -> None:
    study = [row for row in _fields(schema.Study) if row[0] not in ("cluster", "tracking", "tune", "methods")]
    study.append(("methods", "[exact, heuristic]", "Names, or {name, label, params, grid, command, uses}."))
    study += [row for row in _fields(Cluster, "cluster.") if row[0] != "cluster.slurm"]
    study += [*_fields(Slurm, "cluster.slurm."), *_fields(Tracking, "tracking."), *_fields(Tune, "tune.")]
    _section(("study key", "default", "meaning"), study)
    _section(("key of instances.NAME", "default", "meaning"), list(_fields(schema.Block)))
    say(f"solve takes: {', '.join(schema.OneSolve.model_fields)}")


def _model(name: str) -> None:
    model = find_model(name)
    say(f"{name}: {model.summary}\n")
    rows = []
    for label in model.methods:
        method = find_method(name, label)
        own = method.function.__module__.rpartition(".")[2]
        parameters = " ".join(f"{key}={default}" for key, default, _ in _fields(method.schema))
        alias = own != label and own in model.methods
        rows.append((label, f"= {own}", "") if alias else (label, method.summary, parameters))
    _section(("method", "what it does", "params"), rows)
    _section(("setting", "default", "meaning"), list(_fields(model.settings)))
    if model.parameters:
        _section(("generator parameter", "default", "meaning"), list(_fields(model.parameters)))
