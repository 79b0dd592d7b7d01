"""`cellrun generate`: one random instance."""

import json
from argparse import Namespace

from pydantic import Field

import cellmodels
from cellmodels.core import Name, Schema, Whole, parse
from runner.commands.arguments import new_file, prints_aside, split
from runner.config.fields import Values
from runner.system.terminal import say


class _Options(Schema):
    seed: Whole = 0
    name: Name | None = None
    settings: Values = Field(default_factory=dict)
    params: Values = Field(default_factory=dict)
    output: Name | None = None


def main(given: Namespace) -> int:
    (model,), overrides = split(given, "MODEL")
    options = parse(_Options, {key: overrides.pop(key) for key in _Options.model_fields if key in overrides})
    parameters = options.params | overrides
    if reserved := parameters.keys() & {"model", *_Options.model_fields}:
        raise cellmodels.InputError(f"{min(reserved)} is no generator parameter; see cellrun list {model}")
    with prints_aside():
        instance = cellmodels.generate(
            model, seed=options.seed, name=options.name, settings=options.settings, **parameters
        )
    if options.output:
        cellmodels.write(instance, new_file(options.output))
        say(f"Wrote {options.output}")
    else:
        print(json.dumps(instance.to_dict()))
    return 0
