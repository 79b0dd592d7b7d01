"""`cellrun report`: the dashboard and the files for a paper, from journals alone."""

import sys
from argparse import Namespace
from pathlib import Path

from cellmodels.core import parse
from runner.commands.arguments import Output, split
from runner.report import write_report
from runner.results.table import Results
from runner.system.terminal import say


def main(given: Namespace) -> int:
    words, overrides = split(given, "DIR", optional=sys.maxsize // 2)
    folders = list({Path(word).resolve(): Path(word) for word in words}.values())
    output = Path(parse(Output, overrides).output or (folders[0] if len(folders) == 1 else "report"))
    studies = [Results(folder) for folder in folders]
    if output == folders[0]:
        studies[0].write_csv()
    output.mkdir(parents=True, exist_ok=True)
    say(f"Report   {write_report(folders, output)}")
    say(f"Paper    {output / 'paper'}")
    return 0
