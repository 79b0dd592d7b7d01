"""A real `mlflow server` on loopback."""

import contextlib
import http.client
import itertools
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from runner.system.environment import NO_CALLS_OUT
from runner.tracking.store import open_client
from tests.runner.lab import free_port, listening

DATABASE = "server.db"
ADMIN, PASSWORD = "admin", "long enough to be taken"
AUTHENTICATION = f"""[mlflow]
default_permission = NO_PERMISSIONS
database_uri = sqlite:///users.db
admin_username = {ADMIN}
admin_password = {PASSWORD}
"""


class Server:
    def __init__(self, lab, authentication=False):
        self._authentication = authentication
        self._lab, self.port = lab, free_port()
        self.uri = f"http://127.0.0.1:{self.port}"
        self._store = f"sqlite:///{lab.folder / DATABASE}"
        open_client(self._store)  # a server that is killed while it makes its tables leaves them broken

    def launch(self):
        command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", self.port]
        command += ["--workers", 1, "--backend-store-uri", self._store]
        env = NO_CALLS_OUT | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
        if self._authentication:
            (self._lab.folder / "users.ini").write_text(AUTHENTICATION)
            env |= {"MLFLOW_AUTH_CONFIG_PATH": "users.ini", "MLFLOW_FLASK_SERVER_SECRET_KEY": "of a test"}
            command += ["--app-name", "basic-auth"]
        self._started = self._lab.spawn(command, env)

    def start(self):
        self.launch()
        self.wait()

    def wait(self):
        self._started.wait_for(lambda: listening(self.port))

    def kill(self):
        self._started.kill_tree()


@contextlib.contextmanager
def rate_limited(port, every):
    """A proxy on loopback that turns every so many requests away. Yields its port and their paths."""
    numbers, refused = itertools.count(1), []

    class Proxy(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, answer = 429, b"slow down"
            if next(numbers) % every:
                with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port)) as server:
                    server.request(self.command, self.path, body, dict(self.headers))
                    response = server.getresponse()
                    status, answer = response.status, response.read()
            else:
                refused.append(self.path)
            self.send_response(status)
            self.send_header("Content-Length", str(len(answer)))
            self.end_headers()
            self.wfile.write(answer)

        do_GET = do_POST = do_PUT = forward

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        yield proxy.server_port, refused
        proxy.shutdown()
