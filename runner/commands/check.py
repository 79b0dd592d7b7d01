"""`cellrun check`: an instance, or a design against it."""

from argparse import Namespace
from typing import Any

from cellmodels import Infeasible, InputError, Instance, InvalidDesign
from cellmodels.core import Limits, Unsolved, checked, find_model, parse
from cellmodels.formats import read_document
from cellmodels.views.wording import counted, one_line
from runner.commands.arguments import instance_named, split
from runner.config.reading import Reading
from runner.execute.supervisor import Supervisor
from runner.system.terminal import say


def main(given: Namespace) -> int:
    (file, *design), overrides = split(given, "FILE", optional=1)
    instance = instance_named(file, parse(Reading, overrides))
    size = f"{counted(len(instance.machines), 'machine')}, {counted(len(instance.parts), 'part')}"
    designs = _designs(design[0]) if design else []
    say(f"{instance.name}: a valid {instance.model} instance with {size}")
    if instance.source:
        say(f"Source: {one_line(instance.source)}")
    if reason := find_model(instance.model).impossible(instance):
        say(f"It has no feasible design: {reason}")
    return _check_designs(instance, designs) if designs else 0


def _designs(path: str) -> list[Any]:
    """A bare design, or those of a result as `solve` writes it."""
    data = read_document(path)
    if not (isinstance(data, dict) and "design" in data):
        return [data]
    if data["design"] is None:
        raise InputError(f"{path}: this result has no design")
    front = data.get("designs")
    return front if isinstance(front, list) and data["design"] in front else [data["design"]]


def _check_designs(instance: Instance[Any], designs: list[Any]) -> int:
    try:
        goals = Supervisor().fix_goals(instance, Limits())
    except (Infeasible, Unsolved) as error:
        say(f"The design cannot be valid or be scored: {error}")
        return 1
    failed = False
    for number, design in enumerate(designs, 1):
        which = f"Design {number}" if len(designs) > 1 else "The design"
        try:
            evaluation = checked(instance, design, goals)[1]
        except InvalidDesign as error:
            say(f"{which} is invalid: {error}")
            failed = True
            continue
        say(f"{which} is valid, with objective {evaluation.objective:.10g}")
        for name, value in evaluation.components.items():
            say(f"  {name}: {value:.10g}")
    if not goals.proven:
        say("The goals that define this objective are not proven optimal.")
    return int(failed)
