"""`cellrun convert`: any readable plant to an instance file."""

from argparse import Namespace

import cellmodels
from cellmodels.core import Name, parse
from runner.commands.arguments import instance_named, new_file, split
from runner.config.reading import Reading
from runner.system.terminal import say


class _Options(Reading):
    output: Name


def main(given: Namespace) -> int:
    (file,), overrides = split(given, "FILE")
    options = parse(_Options, overrides)
    instance = instance_named(file, options)
    cellmodels.write(instance, new_file(options.output))
    say(f"Wrote {options.output}: {repr(instance)[1:-1]}")
    return 0
