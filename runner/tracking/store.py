"""Where the runs go, and opening that place safely."""

import fcntl
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from cellmodels import InputError
from runner.system.environment import NO_CALLS_OUT

SQLITE = "sqlite:///"
DEFAULT_FILE = "mlflow.db"
HIDDEN = "***"
JOURNAL_TAG = "cellrun.journal"

MLFLOW_SETTINGS = {
    # A repeated request could create a run twice. We retry ourselves, after looking at what is there.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_LOGGING_LEVEL": "CRITICAL",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_ENABLE_ASYNC_LOGGING": "false",
}


def resolve_uri(uri: str | None, beside: Path) -> str:
    """An absolute URI; by default, that of an SQLite file in the folder `beside`."""
    if uri is None:
        return _sqlite_uri(beside / DEFAULT_FILE)
    if file := sqlite_file(uri):
        return _sqlite_uri(file) + "".join(uri.partition("?")[1:])
    if not re.match(r"(?!file:|sqlite:)[a-z][\w+-]*://.|databricks$", uri):
        raise InputError(f"tracking.uri={without_passwords(uri)}: give sqlite:///FILE, or a server's URI")
    return uri


def uri_of_study(folder: Path, plan: Mapping[str, Any]) -> str:
    """The store that a study's last command used."""
    uri = plan["config"]["tracking"]["uri"]
    if uri and f":{HIDDEN}@" in uri:
        raise InputError(f"{folder}: the journal keeps no password; give tracking.uri={uri} in full")
    return resolve_uri(uri, folder.absolute().parent)


def _sqlite_uri(file: Path) -> str:
    path = os.path.abspath(file.expanduser())
    return SQLITE + re.sub(r"[%?]", lambda sign: quote(sign[0]), path)


def sqlite_file(uri: str) -> Path | None:
    path = uri.removeprefix(SQLITE).partition("?")[0]
    return Path(unquote(path)) if uri.startswith(SQLITE) and path else None


def without_passwords(text: str) -> str:
    """For journals and reports, which get mailed."""
    return re.sub(r"(://[^/:@\s]*:)[^\s/]+@", rf"\1{HIDDEN}@", text)


def open_client(uri: str) -> Any:
    os.environ.update(NO_CALLS_OUT | MLFLOW_SETTINGS)
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "15")
    from mlflow import MlflowClient

    if file := sqlite_file(uri):
        _create_database(file)
    return MlflowClient(uri)


def experiments_of(client: Any, journal: str | None, *, deleted_too: bool = False) -> list[Any]:
    """That of a journal, or else those of all studies, the newest first."""
    from mlflow.entities import ViewType

    view = ViewType.ALL if deleted_too else ViewType.ACTIVE_ONLY
    return client.search_experiments(view, filter_string=f"tags.`{JOURNAL_TAG}` LIKE '{journal or '%'}'")


def ui_link(path: str) -> str:
    """Without the query, the UI opens in its mode for language models, which shows no runs."""
    return f"#/{path}?workflowType=machine_learning"


def _create_database(file: Path) -> None:
    """Under a lock and another name: a schema half made, by a race or a kill, is broken for good."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    file.parent.mkdir(parents=True, exist_ok=True)
    with file.with_name(f".{file.name}.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if file.exists() and file.stat().st_size:
            return
        for leftover in file.parent.iterdir():
            if leftover.name.startswith(f".{file.name}.new"):
                leftover.unlink()
        draft = file.with_name(f".{file.name}.new{os.urandom(4).hex()}")
        SqlAlchemyStore(_sqlite_uri(draft), artifact_folder(file).as_uri()).engine.dispose()
        draft.replace(file)


def artifact_folder(database: Path) -> Path:
    return database.with_name(f"{database.stem}-artifacts")
