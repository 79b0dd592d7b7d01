"""A real PostgreSQL of our own, on loopback."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.runner.lab import free_port


class Postgres:
    def __init__(self, lab):
        programs = sorted(Path("/usr/lib/postgresql").glob("*/bin"))
        if not programs:
            pytest.skip("PostgreSQL is not installed")
        pytest.importorskip("psycopg2")
        self._lab, self._programs, self._port = lab, programs[-1], free_port()
        self.uri = f"postgresql+psycopg2://lab:secret@127.0.0.1:{self._port}/postgres"
        # It refuses to run as root, and another user cannot enter a test's folder.
        self._folder = Path(tempfile.mkdtemp(prefix="postgres-"))
        self._as_user = []
        if os.getuid() == 0:
            shutil.chown(self._folder, "postgres")
            self._as_user = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
        (self._folder / "password").write_text("secret")
        self._spawn(
            "initdb", "--username=lab", "--auth=scram-sha-256", "--pwfile=password", "--no-sync"
        ).ends()

    def start(self):
        self.server = self._spawn("postgres", "-h", "127.0.0.1", "-p", self._port, "-k", "", "-F")
        self.server.wait_for(lambda: "ready to accept connections" in self.server.stderr)

    def query(self, sql):
        import sqlalchemy

        with sqlalchemy.create_engine(self.uri, poolclass=sqlalchemy.NullPool).begin() as connection:
            return [tuple(row) for row in connection.execute(sqlalchemy.text(sql))]

    def close(self):
        self.server.kill_tree()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _spawn(self, program, *arguments):
        command = [*self._as_user, self._programs / program, "-D", "data", *arguments]
        return self._lab.spawn(command, {"LC_ALL": "C"}, cwd=self._folder)
