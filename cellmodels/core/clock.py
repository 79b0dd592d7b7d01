"""A solve's stopwatch, which stands still while libraries load and while numba compiles."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from cellmodels.core.imports import around_loading, is_library


class Clock:
    def __init__(self, on_pause: Callable[[bool], None] = lambda paused: None) -> None:
        self._start = self._paused_at = time.monotonic()
        self._cpu_at_pause = 0.0
        self._depth = 0
        self._on_pause = on_pause
        self._thread = threading.get_ident()
        self.paused_seconds = self.paused_cpu_seconds = 0.0

    def __getstate__(self) -> dict[str, Any]:
        """A copy only tells the time."""
        return vars(self) | {"_on_pause": None, "_thread": None}

    @property
    def seconds(self) -> float:
        return (self._paused_at if self._depth else time.monotonic()) - self._start - self.paused_seconds

    def pause(self) -> None:
        if threading.get_ident() != self._thread:
            return
        self._depth += 1
        if self._depth == 1:
            self._paused_at, self._cpu_at_pause = time.monotonic(), time.process_time()
            self._on_pause(True)

    def resume(self) -> None:
        if threading.get_ident() != self._thread:
            return
        self._depth -= 1
        if self._depth == 0:
            self.paused_seconds += time.monotonic() - self._paused_at
            self.paused_cpu_seconds += time.process_time() - self._cpu_at_pause
            self._on_pause(False)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()

    @contextmanager
    def excluding_preparation(self) -> Iterator[None]:
        listening = False

        def listen_to_numba() -> None:
            nonlocal listening
            event = sys.modules.get("numba.core.event")
            if not listening and event and hasattr(event, "install_listener"):
                listening = True
                hooks.enter_context(event.install_listener("numba:compiler_lock", _listener_type()(self)))

        def load_libraries_off_the_clock(spec: ModuleSpec, load: Callable[[], ModuleType]) -> ModuleType:
            if not is_library(spec.origin):
                return load()
            with self.paused():
                module = load()
                if self._depth == 1:
                    listen_to_numba()
                return module

        with ExitStack() as hooks, around_loading(load_libraries_off_the_clock):
            listen_to_numba()
            yield


@cache
def _listener_type() -> type:
    from numba.core.event import Listener

    class Compiling(Listener):
        def __init__(self, clock: Clock) -> None:
            self.clock = clock

        def on_start(self, event: Any) -> None:
            self.clock.pause()

        def on_end(self, event: Any) -> None:
            self.clock.resume()

    return Compiling
