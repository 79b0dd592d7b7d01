"""Where the runs go."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from cellmodels import InputError

SQLITE = "sqlite:///"
DEFAULT_FILE = "mlflow.db"
HIDDEN = "***"


def resolve_uri(uri: str | None, beside: Path) -> str:
    """An absolute URI; by default, that of an SQLite file in the folder `beside`."""
    if uri is None:
        return sqlite_uri(beside / DEFAULT_FILE)
    if file := sqlite_file(uri):
        return sqlite_uri(file) + "".join(uri.partition("?")[1:])
    if not re.match(r"(?!file:|sqlite:)[a-z][\w+-]*://.|databricks$", uri):
        raise InputError(f"tracking.uri={without_passwords(uri)}: give sqlite:///FILE, or a server's URI")
    return uri


def from_folder(uri: str, folder: Path) -> str | None:
    """The way from a study folder to an SQLite file that was given by a relative path."""
    file = sqlite_file(uri)
    return os.path.relpath(file, folder) if file and not file.expanduser().is_absolute() else None


def uri_of_study(folder: Path, plan: Mapping[str, Any]) -> str:
    """The store that a study's last command used, wherever the project is now."""
    uri = plan["config"]["tracking"]["uri"]
    if uri and HIDDEN in uri:
        raise InputError(f"{folder}: the journal keeps no password; give tracking.uri={uri} in full")
    if uri and (file := sqlite_file(uri)):
        moved = plan.get("tracking_file") and Path(os.path.abspath(folder / plan["tracking_file"]))
        if moved and (moved.exists() or not file.exists()):
            return sqlite_uri(moved) + "".join(uri.partition("?")[1:])
        if not file.parent.exists():
            raise InputError(f"{folder}: its store {file} is gone; name one with tracking.uri=URI")
    return resolve_uri(uri, folder.absolute().parent)


def sqlite_uri(file: Path) -> str:
    path = os.path.abspath(file.expanduser())
    return SQLITE + re.sub(r"[%?]", lambda sign: quote(sign[0]), path)


def sqlite_file(uri: str) -> Path | None:
    path = uri.removeprefix(SQLITE).partition("?")[0]
    return Path(unquote(path)) if uri.startswith(SQLITE) and path else None


def is_database(uri: str) -> bool:
    """Whether MLflow would open the database itself, and not ask a tracking server."""
    return bool(re.match(r"(sqlite|postgresql|mysql|mssql)[+:]", uri))


def artifact_folder(database: Path) -> Path:
    return database.with_name(f"{database.stem}-artifacts")


def without_passwords(text: str) -> str:
    """For journals and reports, which get mailed."""
    text = re.sub(r"([?&]password=)[^&\s']+", rf"\1{HIDDEN}", text)
    return re.sub(r"(://[^/:@\s]*:)[^\s/]+@", rf"\1{HIDDEN}@", text)
