"""The command line. Nothing heavy is imported before a command needs it."""

import argparse
import contextlib
import difflib
import importlib
import os
import re
import sys
import traceback
from typing import NoReturn

from runner.system.environment import NO_CALLS_OUT, thread_limits
from runner.system.errors import Halted, Interrupted, raise_on_stop_signals

#: Each command's module in `runner.commands`, its arguments, and what it does.
COMMANDS = {
    "solve": (
        "FILE [method=exact] [KEY=VALUE ...] [--json]",
        "Solve one instance or example, without Ray or MLflow.",
    ),
    "tune": ("study=NAME [KEY=VALUE ...] [--dry-run]", "Search a method's parameters, and test the winner."),
    "check": ("FILE [DESIGN] [KEY=VALUE ...]", "Validate an instance, or score a design against it."),
    "generate": ("MODEL [PARAMETER=VALUE ...] [seed=0] [output=FILE]", "Draw a random instance."),
    "convert": ("FILE output=FILE [KEY=VALUE ...]", "Turn tables or a benchmark file into an instance file."),
    "template": ("MODEL [output=FILE.xlsx]", "Write a workbook to enter a plant in."),
    "list": ("[MODEL | studies | examples | keys]", "Show what there is."),
    "status": ("DIR [--json]", "Show a study's progress and its running solves."),
    "report": (
        "DIR [DIR ...] [output=DIR] | DIR --live [port=8050]",
        "Write the dashboard, LaTeX tables and figures, or serve it live.",
    ),
    "sync": ("DIR [tracking.uri=URI]", "Rebuild MLflow from the journal."),
    "ui": ("[DIR] [tracking.uri=URI] [port=5000]", "Serve the MLflow UI on loopback."),
    "node": (
        "token_file=FILE [address=HOST:PORT] [ip=IP] [port=6379] [cores=N]",
        "Run a Ray head, or join one.",
    ),
}

STUDY_HELP = """\
Run a study: instances × methods × seeds. The same command again does only what is missing.

  cellrun                                      the default study
  cellrun study=NAME                           a built-in study, or your own ./conf/study/NAME.yaml
  cellrun study=path/to/mine.yaml --dry-run    count its solves and core hours
  cellrun files='data/*.json' methods=[exact,heuristic] seeds=3 time_limit=10 memory_limit=2GB output=DIR
  cellrun ... settings.cells=3                 override the instances' settings
  cellrun ... methods=[mine.solve]             your own function, from the working directory
  cellrun ... tracking.uri=URI                 any MLflow store
  cellrun ... cluster.address=HOST:PORT        an existing Ray cluster; cluster=slurm submits a job

Overrides are Hydra's; `cellrun list keys` shows them all.
"""

EXIT_HELP = """
exit status: 0; 1 if a solve ended in error or invalid; 2 for bad input;
3 if the disk or the cluster failed; 130 after Ctrl-C."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}; see {self.prog} --help\n")


def _parser(command: str) -> argparse.ArgumentParser:
    if command in COMMANDS:
        usage, description = COMMANDS[command]
        keys = "`cellrun list keys` shows the keys." if "KEY" in usage else None
        parser = _Parser(f"cellrun {command}", f"cellrun {command} {usage}", description, keys)
    else:
        lines = "".join(f"  {name:<10}{text}\n" for name, (_, text) in COMMANDS.items())
        usage, epilog = "cellrun [COMMAND] [KEY=VALUE ...]", f"commands:\n{lines}{EXIT_HELP}"
        parser = _Parser("cellrun", usage, STUDY_HELP, epilog, formatter_class=argparse.RawTextHelpFormatter)
    if command in ("study", "tune"):
        parser.add_argument("--dry-run", action="store_true", help="only count the solves and core hours")
        parser.add_argument("-c", "--cfg", choices=["job"], help="only print the composed config")
        parser.add_argument("--resolve", action="store_true", help=argparse.SUPPRESS)  # it always is
        parser.add_argument("-m", "--multirun", action="store_true", help="take KEY=a,b as a grid")
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    if command in ("study", "tune", "solve", "list"):
        parser.add_argument("--config-dir", metavar="DIR", help="your own configs; by default ./conf")
    if command == "report":
        parser.add_argument(
            "--live", action="store_true", help="serve the dashboard on loopback, and keep it current"
        )
    if command in ("solve", "status"):
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
    return parser


def _run(arguments: list[str]) -> int:
    command = arguments[0] if arguments and arguments[0] in COMMANDS else "study"
    parser = _parser(command)
    given = parser.parse_intermixed_args(arguments[command != "study" :])
    given.arguments = arguments
    if command == "study" and (stray := [word for word in given.words if not set(word) & set("=~")]):
        near = "".join(
            f"; did you mean {name!r}?" for name in difflib.get_close_matches(stray[0], COMMANDS, 1)
        )
        parser.exit(2, f"error: {stray[0]!r} is neither a command nor KEY=VALUE{near}\n")
    # A single solve is forked from this process, and NumPy reads its limit before the overrides are parsed.
    threads = [word.partition("=")[2] for word in given.words if re.fullmatch(r"\+*threads=[1-9]\d*", word)]
    os.environ.update(NO_CALLS_OUT | thread_limits(int(threads[-1]) if threads and command == "solve" else 1))

    from cellmodels import InputError
    from runner.system.terminal import warn

    try:
        if getattr(given, "multirun", False):
            from runner.config.multirun import as_one_study

            given.words = as_one_study(given.words)
        module = "cfg" if getattr(given, "cfg", None) else command
        return importlib.import_module(f"runner.commands.{module}").main(given)
    except InputError as error:
        warn(error, "error")
        return 2
    except Halted as error:
        warn(f"{str(error).rstrip('.')}. The same command goes on where it stopped", "error")
        return 3
    except BrokenPipeError:
        return 0
    except OSError as error:
        if error.filename is None:
            raise
        warn(f"{error.filename}: {error.strerror}", "error")
        return 2


def main() -> NoReturn:
    raise_on_stop_signals()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        status = _run(sys.argv[1:])
    except KeyboardInterrupt as stop:
        status = 128 + stop.number if isinstance(stop, Interrupted) else 130
    except Exception:
        traceback.print_exc()
        status = 3
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    os._exit(status)  # Ray's own exit handlers would wait for a head that is gone
