"""The latest figures of a live report, and when they are worth computing again.

One new best value changes every gap of its instance, and so every ranking and test. The figures are
therefore computed whole, but only once the study has grown by a share: the cost per new solve is constant.
"""

import asyncio
import contextlib
import json
import time
from asyncio.subprocess import PIPE, Process
from pathlib import Path
from typing import NamedTuple

from runner.journal.lines import Record
from runner.system.environment import python_module

#: Figures of up to this many solves follow every new one; beyond, each time that this share is new.
SMALL, GROWTH = 1000, 0.05
#: While solves run, the pause between two computations is this many times the CPU time of one.
REST = 30


class Unavailable(Exception):
    """With the cause."""


class Basis(NamedTuple):
    """The study as some figures show it."""

    revision: int = 0
    epoch: int = 0
    done: int = 0
    state: str = ""


def due(shown: Basis, now: Basis, rested: bool) -> bool:
    if now.revision == shown.revision:
        return False
    if now.state not in (shown.state, "running"):
        return True
    grown = shown.done <= SMALL or now.revision - shown.revision >= GROWTH * shown.done
    return rested and (grown or now.epoch != shown.epoch)


class Figures:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._analyst: Process | None = None
        self._turn = asyncio.Lock()
        self._task: asyncio.Task[None] | None = None
        self._shown, self._rest_until, self._edition = Basis(), 0.0, 0
        self._last_cost = 0.0
        self._error: str | None = None
        self.body = b""
        """JSON in gzip."""

    def tend(self, now: Basis, *, asked: bool = False) -> Record:
        """Start to compute new figures if they are due, and say how the present ones stand."""
        if (
            not self._task
            and now.state != "queued"
            and (asked or due(self._shown, now, time.monotonic() >= self._rest_until))
        ):
            self._task = asyncio.create_task(self._compute(now))
        elif now.state == "running":
            self._shown = self._shown._replace(state=now.state)  # so that a resumed study's end is seen
        current = now.revision == self._shown.revision and not self._error
        return {"edition": self._edition, "current": current, "busy": bool(self._task), "error": self._error}

    async def instance(self, name: str) -> bytes:
        return (await self._ask("instance", name))[0]

    async def close(self) -> None:
        if self._task:
            self._task.cancel()
        if self._analyst:
            with contextlib.suppress(ProcessLookupError):
                self._analyst.kill()
            await self._analyst.wait()

    async def _compute(self, basis: Basis) -> None:
        try:
            self.body, cost = await self._ask("figures", basis.done)
            self._edition, self._error = self._edition + 1, None
        except Unavailable as error:
            self._error, cost = str(error), 1.0
        # The lesser of two, so that loading a model's libraries once does not hold up the next figures.
        self._rest_until = time.monotonic() + REST * min(cost, self._last_cost)
        self._shown, self._last_cost, self._task = basis, cost, None

    async def _ask(self, task: str, argument: object) -> tuple[bytes, float]:
        async with self._turn:
            try:
                if not self._analyst or self._analyst.returncode is not None:
                    command = python_module("runner.report.live.analyst", self._folder)
                    self._analyst = await asyncio.create_subprocess_exec(
                        *command, stdin=PIPE, stdout=PIPE, start_new_session=True
                    )
                requests, answers = self._analyst.stdin, self._analyst.stdout
                assert requests is not None
                assert answers is not None
                requests.write(json.dumps([task, argument]).encode() + b"\n")
                head = json.loads(await answers.readuntil())
                body = await answers.readexactly(head["length"])
            except (OSError, EOFError):
                raise Unavailable("the process that computes them has ended") from None
        if head["error"]:
            raise Unavailable(head["error"])
        return body, head["cost"]
