"""Looks into an SQL store before MLflow opens it.

MLflow upgrades the schema of any database that it opens, after which its owner's older MLflow refuses it.
It also tries a dead server for minutes.
"""

import contextlib
import os
import re
import sqlite3
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import mlflow
import sqlalchemy
from alembic.script import ScriptDirectory

from cellmodels import InputError
from runner.journal.locks import in_turn
from runner.system.environment import python_module
from runner.tracking.runs import JOURNAL_TAG, KEY_TAG
from runner.tracking.uris import artifact_folder, sqlite_file, sqlite_uri

ELSEWHERE = "give another store, such as tracking.uri=sqlite:///cellrun.db"
CONNECT_SECONDS = 3


def prepare(uri: str) -> None:
    """Make the store fit for this MLflow if it is new or cellrun's own; else refuse it if it is not."""
    file = sqlite_file(uri)
    if file and not _has_content(file):
        _replace(file, _create, unless=lambda: _has_content(file))
    known, latest = _known_revisions()
    with _connected(uri) as connection:
        tables = set(sqlalchemy.inspect(connection).get_table_names())
        revision = _revision(connection)
        if revision == latest:
            return
        unused = not (revision or ("experiments" in tables and _ask(connection, "select 1 from experiments")))
        if unused and not (file and tables):
            return
        if "experiments" not in tables or "runs" not in tables:
            raise InputError(f"it is a database of something else, and is left as it is; {ELSEWHERE}")
        version = f"MLflow {mlflow.__version__}"
        if revision and revision not in known:
            raise InputError(f"it needs a newer MLflow than this {version}; install that, or {ELSEWHERE}")
        if not (file and revision and _is_ours(connection)):
            raise InputError(
                f"it belongs to an older MLflow, which would refuse it once {version} has upgraded it, so it "
                f"is left as it is; install that version with cellrun, or run `mlflow db upgrade`, "
                f"or {ELSEWHERE}"
            )

    def is_upgraded() -> bool:
        with _connected(uri) as connection:
            return _revision(connection) == latest

    _replace(file, _upgrade, unless=is_upgraded)


def move_artifacts(uri: str, experiment: str, old: str, new: str) -> None:
    """MLflow stores where artifacts are as absolute paths, and has no call to change them."""
    values = {"id": int(experiment), "old": old, "new": new, "key": KEY_TAG}
    statements = (
        "update experiments set artifact_location = :new where experiment_id = :id",
        "update runs set artifact_uri = replace(artifact_uri, :old, :new) where experiment_id = :id "
        "and run_uuid in (select run_uuid from tags where tags.key = :key)",
    )
    with _connected(uri) as connection:
        for statement in statements:
            connection.execute(sqlalchemy.text(statement), values)


@contextlib.contextmanager
def _connected(uri: str) -> Iterator[Any]:
    patience = {"timeout": 20} if sqlite_file(uri) else {}
    if re.match(r"postgresql(\+psycopg2?)?:|mysql", uri) and "connect_timeout" not in uri:
        patience = {"connect_timeout": CONNECT_SECONDS}
    try:
        engine = sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool, connect_args=patience)
    except ImportError as error:
        raise InputError(f"its database driver is missing: pip install {error.name}") from None
    with engine.begin() as connection:
        yield connection


def _ask(connection: Any, query: str) -> Any:
    return connection.execute(sqlalchemy.text(query)).scalar()


def _revision(connection: Any) -> str | None:
    versioned = sqlalchemy.inspect(connection).has_table("alembic_version")
    return _ask(connection, "select version_num from alembic_version") if versioned else None


def _known_revisions() -> tuple[set[str], str | None]:
    folder = Path(mlflow.__file__).parent / "store/db_migrations"
    if not (folder / "versions").is_dir():
        raise InputError(
            f"cellrun cannot tell whether MLflow {mlflow.__version__} would upgrade its schema; "
            "serve it with `mlflow server`, and give that URI"
        )
    scripts = ScriptDirectory(str(folder))
    return {script.revision for script in scripts.walk_revisions()}, scripts.get_current_head()


def _is_ours(connection: Any) -> bool:
    """It was made by `_create`, and nobody else has put anything in."""
    location = _ask(connection, "select artifact_location from experiments where experiment_id = 0") or ""
    studies = f"select experiment_id from experiment_tags where key = '{JOURNAL_TAG}'"
    others = (
        f"select 1 from experiments where experiment_id != 0 and experiment_id not in ({studies})",
        f"select 1 from runs where run_uuid not in (select run_uuid from tags where key = '{KEY_TAG}')",
        "select 1 from registered_models",
    )
    made_here = location.startswith("file://") and location.endswith("-artifacts/0")
    return bool(made_here and _ask(connection, studies)) and not any(
        _ask(connection, each) for each in others
    )


def _has_content(file: Path) -> bool:
    return file.exists() and file.stat().st_size > 0


def _replace(file: Path, make: Callable[[Path, Path], None], unless: Callable[[], bool]) -> None:
    """Under a lock and another name: a schema half made, by a race or a kill, is broken for good."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with in_turn(file.with_name(f".{file.name}.lock")):
        if unless():
            return
        for leftover in file.parent.iterdir():
            if leftover.name.startswith(f".{file.name}.new"):
                leftover.unlink()
        draft = file.with_name(f".{file.name}.new{os.urandom(4).hex()}")
        make(file, draft)
        if _has_content(file):
            _copy(draft, file)
            draft.unlink()
        else:
            draft.replace(file)


def _create(file: Path, draft: Path) -> None:
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    SqlAlchemyStore(sqlite_uri(draft), artifact_folder(file).as_uri()).engine.dispose()


def _upgrade(file: Path, draft: Path) -> None:
    _copy(file, draft)
    done = subprocess.run(python_module("mlflow", "db", "upgrade", sqlite_uri(draft)), capture_output=True)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"MLflow cannot upgrade it ({cause}), so it is left as it is; {ELSEWHERE}")


def _copy(source: Path, target: Path) -> None:
    """In one transaction, which others who have the file open see whole."""
    with (
        contextlib.closing(sqlite3.connect(source)) as old,
        contextlib.closing(sqlite3.connect(target)) as new,
    ):
        old.backup(new)
