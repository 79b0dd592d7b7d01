"""Runs a user's program, and hands what it prints to the run."""

import faulthandler
import json
import os
import select
import signal
import subprocess
import sys
import tty
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NoReturn

from cellmodels import Infeasible, Instance, InvalidDesign, Run
from cellmodels.core import find_model
from runner.plan.programs import Program


def command_for(program: Program, params: Mapping[str, Any], instance: Instance[Any], run: Run) -> list[str]:
    """Writes the files that the command names."""
    values = {**params, **run.limits.model_dump(include={"time_limit", "memory_limit", "threads"})}
    values |= {"seed": run.seed, "iterations": run.limits.iterations or 0, "scratch": str(run.scratch)}
    for name, content in (("instance", instance.to_dict()), ("goals", dict(run.goals.values))):
        file = run.scratch.with_name(f"{name}.json")
        file.write_text(json.dumps(content, ensure_ascii=False), encoding="utf-8")
        values[name] = str(file)
    return program.filled(values)


def run_program(command: list[str], instance: Instance[Any], run: Run) -> None:
    ours, theirs = _line_buffered_pipe()
    process = subprocess.Popen(command, stdout=theirs, env=os.environ | {"TERM": "dumb", "NO_COLOR": "1"})
    os.close(theirs)
    fields = find_model(instance.model).design.model_fields
    for line in _lines(ours, process):
        if (message := _json_object(line)) is None:
            sys.stdout.buffer.write(line + b"\n")
            sys.stdout.buffer.flush()
            continue
        _take(message, fields, run)
        if (run.limits.target is not None or run.limits.gap) and run.done and run.time_left:
            process.kill()
            return
    if code := process.wait():
        _end_alike(code)


def _line_buffered_pipe() -> tuple[int, int]:
    """On a terminal, C and most languages write each line at once, so a killed program has lost none."""
    try:
        ours, theirs = os.openpty()
    except OSError:
        return os.pipe()
    tty.setraw(theirs)
    return ours, theirs


def _lines(pipe: int, process: subprocess.Popen[bytes]) -> Iterator[bytes]:
    """Until the program has ended, even if something that it started keeps the pipe open."""
    begun = bytearray()
    with suppress(OSError):  # how a terminal shows its end
        while True:
            ended = process.poll() is not None
            if not select.select([pipe], [], [], 0.1)[0]:
                if ended:
                    break
                continue
            if not (data := os.read(pipe, 1 << 16)):
                break
            *whole, rest = data.split(b"\n")
            for line in whole:
                yield bytes(begun) + line
                begun.clear()
            begun += rest
    if begun:
        yield bytes(begun)


def _json_object(line: bytes) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        if line.lstrip(b"\xef\xbb\xbf \t").startswith(b"{"):
            return json.loads(line)
    return None


def _take(message: dict[str, Any], fields: Mapping[str, Any], run: Run) -> None:
    """Beside a design's own keys, or alone, a line may hold claims and metrics."""
    keys = [key for key in ("bound", "optimal", "infeasible", "metrics") if key not in fields]
    claims = {key: message.pop(key) for key in keys if key in message}
    if message or not claims:
        run.report(message)
    for key, value in claims.items():
        match key, value:
            case (_, None) | ("optimal" | "infeasible", False):
                pass
            case "bound", int() | float() if not isinstance(value, bool):
                run.bound(value)
            case "metrics", dict():
                run.log(**value)
            case "optimal", True:
                run.prove()
            case "infeasible", True:
                raise Infeasible("the program claims that no design exists")
            case _:
                raise InvalidDesign(f"the program printed {json.dumps(value):.60} as {key}")


def _end_alike(code: int) -> NoReturn:
    """So the supervisor records the program's own exit code or signal."""
    if code < 0:
        faulthandler.disable()
        with suppress(OSError):
            signal.signal(-code, signal.SIG_DFL)
        os.kill(os.getpid(), -code)
    os._exit(code)
