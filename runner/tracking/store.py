"""Opening an MLflow store: without a call out, without harm to it, and with patience when it is busy."""

import os
import random
import re
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from runner.system.environment import NO_CALLS_OUT
from runner.tracking.uris import is_database, without_passwords

MLFLOW_SETTINGS = {
    # A repeated request could create a run twice. We retry ourselves, after looking at what is there.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_LOGGING_LEVEL": "CRITICAL",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_ENABLE_ASYNC_LOGGING": "false",
}
#: Seconds to wait, about, before each new try of a request that a busy server has turned away.
BACK_OFF = (0.25, 0.5, 1, 2, 4, 8, 12, 12, 12, 12)
_BUSY = re.compile(r"too many 429 error|error code 429|429 Client Error|REQUEST_LIMIT_EXCEEDED")
_DENIED = re.compile(r"error code 40[13]|UNAUTHENTICATED|PERMISSION_DENIED")


class Busy(Exception):
    pass


class Client:
    """MLflow's client. A request that was answered with HTTP 429 did nothing, and is sent again."""

    def __init__(self, uri: str) -> None:
        from mlflow import MlflowClient

        self.uri = uri
        self._client = MlflowClient(uri)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return partial(_patiently, getattr(self._client, name))


def _patiently(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    for wait in (0, *BACK_OFF):
        time.sleep(wait * random.uniform(1, 1.2))
        try:
            return call(*arguments, **options)
        except Exception as error:
            if not _BUSY.search(str(error)):
                raise
    raise Busy("the server has answered 'too many requests' (429) for a minute")


def open_client(uri: str) -> Client:
    """Raises `InputError` for a store that must be left alone."""
    os.environ.update(NO_CALLS_OUT | MLFLOW_SETTINGS)
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "15")
    if is_database(uri):
        from runner.tracking.database import prepare

        prepare(uri)
    return Client(uri)


def cause_of(error: Exception) -> str:
    text = " ".join(without_passwords(str(getattr(error, "orig", None) or error)).split())
    if _DENIED.search(text):
        return "the server denies access; check MLFLOW_TRACKING_USERNAME and _PASSWORD, or _TOKEN"
    if status := re.search(r"too many (\d+) error", text):
        return f"the server answers with HTTP {status[1]}"
    return "the server does not answer" if "API request to" in text and "exception" in text else text[:400]
