"""The Ray actor that holds one solve's cores on a node, and passes jobs to its host processes."""

import pickle
from typing import Any

from runner.execute.gauge import Gauge
from runner.execute.hosts import Host

#: Hosts for users' code are kept for so many hash seeds.
MOST_HOSTS = 3


class Actor:
    """Jobs and answers stay pickled here, so that this process needs none of the solvers' libraries."""

    def __init__(self) -> None:
        self._gauge = Gauge()
        self._for_users: dict[int, Host] = {}

    def start(self, threads: int, setting: bytes) -> dict[str, Any]:
        """Start the host of the built-in methods, and return its versions and hardware."""
        self._threads, self._host = threads, Host(threads, self._gauge)
        about, self._workspace = pickle.loads(self._host.ask(setting))
        return about

    def run(self, job: bytes) -> bytes:
        self._gauge.show(0.0, None, None)
        try:
            return self._host.ask(job) or self._run_users_code(job, *pickle.loads(self._host.ask()))
        finally:
            self._gauge.clear()

    def progress(self) -> dict[str, float | None] | None:
        """`seconds`, `objective` and `bound` of the solve under way. May be called during `run`."""
        return self._gauge.read()

    def _run_users_code(self, job: bytes, hash_seed: int, reusable: bool) -> bytes:
        host = self._for_users.pop(hash_seed, None)
        if host is None:
            if len(self._for_users) >= MOST_HOSTS:
                self._for_users.pop(next(iter(self._for_users))).close()
            host = Host(self._threads, self._gauge, hash_seed)
            host.ask(self._workspace)
        answer = host.ask(job)
        if reusable:
            self._for_users[hash_seed] = host
        else:
            host.close()
        return answer
