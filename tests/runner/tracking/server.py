"""A real `mlflow server` on loopback."""

import sys

from runner.system.environment import NO_CALLS_OUT
from runner.tracking.store import open_client
from tests.runner.lab import free_port, listening

DATABASE = "server.db"


class Server:
    def __init__(self, lab):
        self._lab, self._port = lab, free_port()
        self.uri = f"http://127.0.0.1:{self._port}"
        self._store = f"sqlite:///{lab.folder / DATABASE}"
        open_client(self._store)  # a server that is killed while it makes its tables leaves them broken

    def launch(self):
        command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", self._port]
        command += ["--workers", 1, "--backend-store-uri", self._store]
        self._started = self._lab.spawn(
            command, NO_CALLS_OUT | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
        )

    def start(self):
        self.launch()
        self.wait()

    def wait(self):
        self._started.wait_for(lambda: listening(self._port))

    def kill(self):
        self._started.kill_tree()
