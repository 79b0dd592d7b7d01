"""Runs kernels side by side. They release the interpreter lock."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from numba.core.compiler_lock import global_compiler_lock

Value = TypeVar("Value")


class Threads:
    """The caller's thread and `count - 1` others, which start when they are first needed."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: ThreadPoolExecutor | None = None

    def run(self, tasks: Sequence[Callable[[], Value]]) -> list[Value]:
        """The tasks' values in their order, once all have ended."""
        if len(tasks) < 2 or self._count == 1:
            return [task() for task in tasks]
        self._pool = self._pool or ThreadPoolExecutor(self._count - 1)
        others = [self._pool.submit(task) for task in tasks[1:]]
        try:
            first = tasks[0]()
        finally:
            while wait(others, timeout=0.02).not_done:
                # Another thread may be compiling, and the solve's clock stops only while this one does.
                with global_compiler_lock:
                    pass
        return [first, *(other.result() for other in others)]

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown()
            self._pool = None
