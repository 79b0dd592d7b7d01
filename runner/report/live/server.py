"""Serves a study's dashboard. Every address begins with a secret, as loopback is open to all users.

The secret is no cookie, which a browser would also send to other users' ports on the same host.
"""

import asyncio
import contextlib
import secrets
import socket
import time
from collections.abc import AsyncIterator, Awaitable, Callable

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from cellmodels import InputError
from runner.journal.lines import Record, record_at
from runner.report.live.figures import Basis, Figures, Unavailable
from runner.report.page import live_page
from runner.report.page.encoding import as_json
from runner.report.progress import Progress

#: Readers share a look at the folder for this many seconds.
FRESH = 0.5
#: The page lists this many running solves, the oldest first, and this many nodes.
MOST_LISTED = 200
HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff"}

Endpoint = Callable[[Request], Awaitable[Response]]


def _json(data: object) -> Response:
    return Response(as_json(data), media_type="application/json")


def _compressed(body: bytes) -> Response:
    return Response(body, media_type="application/json", headers={"Content-Encoding": "gzip"})


class Dashboard:
    """Does nothing while nobody asks."""

    def __init__(self, progress: Progress, secret: str) -> None:
        self._progress, self._secret = progress, secret
        self._figures = Figures(progress.folder)
        self._looking = asyncio.Lock()
        self._seen: Record = {}
        self._basis, self._seen_at = Basis(), -FRESH

    def app(self) -> Starlette:
        routes = [
            Route("/{secret}/", self._guarded(self._page)),
            Route("/{secret}/state", self._guarded(self._state), methods=["GET", "POST"]),
            Route("/{secret}/figures", self._guarded(self._latest_figures)),
            Route("/{secret}/instance", self._guarded(self._instance)),
            Route("/{secret}/output/{offset:int}", self._guarded(self._output)),
            Route("/", self._guarded(self._page)),
        ]
        return Starlette(routes=routes, lifespan=self._lifespan)

    @contextlib.asynccontextmanager
    async def _lifespan(self, app: Starlette) -> AsyncIterator[None]:
        yield
        await self._figures.close()

    def _guarded(self, endpoint: Endpoint) -> Endpoint:
        async def answer(request: Request) -> Response:
            given = request.path_params.get("secret", "").encode(errors="replace")
            if not secrets.compare_digest(given, self._secret.encode()):
                return PlainTextResponse("Open the whole address that `cellrun report --live` printed.", 403)
            try:
                response = await endpoint(request)
            except (InputError, OSError, Unavailable) as error:
                response = PlainTextResponse(str(error).encode(errors="replace"), 503)
            response.headers.update(HEADERS)
            return response

        return answer

    async def _page(self, request: Request) -> Response:
        return HTMLResponse(live_page())

    async def _state(self, request: Request) -> Response:
        """A POST asks for new figures, whether they are due or not."""
        async with self._looking:
            if time.monotonic() - self._seen_at >= FRESH:
                await asyncio.to_thread(self._look)
        return _json(
            self._seen | {"figures": self._figures.tend(self._basis, asked=request.method == "POST")}
        )

    def _look(self) -> None:
        seen = self._progress.look()
        nodes, running = seen["nodes"], seen["running"]
        totals = {key: sum(node[key] for node in nodes) for key in ("cores", "places", "busy")}
        self._seen = seen | {
            "nodes": nodes[:MOST_LISTED],
            "running": running[:MOST_LISTED],
            "totals": totals | {"nodes": len(nodes), "running": len(running)},
        }
        self._basis = Basis(self._progress.revision, self._progress.epoch, seen["done"], seen["state"])
        self._seen_at = time.monotonic()

    async def _latest_figures(self, request: Request) -> Response:
        if not self._figures.body:
            raise Unavailable("there are no figures yet")
        return _compressed(self._figures.body)

    async def _instance(self, request: Request) -> Response:
        return _compressed(await self._figures.instance(request.query_params.get("name", "")))

    async def _output(self, request: Request) -> Response:
        try:
            result = record_at(self._progress.folder, request.path_params["offset"])["result"]
        except (ValueError, LookupError, TypeError):
            return PlainTextResponse("The journal has no such solve.", 404)
        return _json([result["message"], result["log"]])


def serve(progress: Progress, listener: socket.socket, secret: str) -> None:
    """Until a signal stops it."""
    app = Dashboard(progress, secret).app()
    config = uvicorn.Config(app, loop="asyncio", ws="none", log_level="error", timeout_graceful_shutdown=2)
    uvicorn.Server(config).run([listener])
