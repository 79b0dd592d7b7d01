"""`cellrun template`: a workbook to fill in."""

from argparse import Namespace

from cellmodels.core import parse
from cellmodels.formats import write_template
from runner.commands.arguments import Output, new_file, split
from runner.system.terminal import say


def main(given: Namespace) -> int:
    (model,), overrides = split(given, "MODEL")
    path = new_file(parse(Output, overrides).output or f"{model}.xlsx")
    write_template(model, path)
    say(f"Wrote {path}. Replace its example with your plant, then: cellrun solve {path}")
    return 0
