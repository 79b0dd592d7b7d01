"""Which experiment is a study folder's own, when folders are copied, moved and renamed.

A copy has the same journal id as its original. So an experiment also records its owner: the path, the host,
and the inode of the journal, which a move keeps and a copy does not.
"""

import contextlib
import json
import os
import socket
import uuid
from pathlib import Path
from typing import Any, NamedTuple

from runner.journal.lines import FILE, Record, read_records
from runner.tracking.runs import JOURNAL_TAG
from runner.tracking.store import Client
from runner.tracking.uris import artifact_folder, is_database, sqlite_file

OWNER_TAG = "cellrun.folder"
VIEW = "cellrun"
VIEW_TAG = f"mlflow.sharedViewState.{VIEW}"
#: The first screen, with widths that fit a laptop. The first two columns cannot be hidden.
FIXED_COLUMNS = {"attributes.`Run Name`": 90, "runDateAndNestInfo": 40}
COLUMNS = {
    "params.`instance`": 165,
    "params.`method`": 110,
    "tags.`status`": 80,
    "metrics.`objective`": 95,
    "metrics.`gap`": 75,
    "metrics.`seconds`": 85,
}


class Owner(NamedTuple):
    path: str
    """From an SQLite store's folder, so that a project keeps its experiments when it moves as a whole."""
    host: str
    inode: int


class Candidate(NamedTuple):
    experiment: Any
    certain: bool
    """If not, it is ours only if the journal holds all of its runs."""


def ui_link(path: str, view: bool = False) -> str:
    """Without the query, the UI opens in its mode for language models, which shows no runs."""
    return f"#/{path}?workflowType=machine_learning" + f"&viewStateShareKey={VIEW}" * view


def studies_in(client: Client, journal: str = "%") -> list[Any]:
    """The newest first, deleted ones too."""
    from mlflow.entities import ViewType

    return client.search_experiments(ViewType.ALL, filter_string=f"tags.`{JOURNAL_TAG}` LIKE '{journal}'")


def candidates(client: Client, folder: Path, journal: str) -> list[Candidate]:
    """The experiments of this journal that belong to no other folder, the likeliest first."""
    we, found = _owner(client, folder), []
    for experiment in studies_in(client, journal):
        if OWNER_TAG in experiment.tags:
            owner = Owner(*json.loads(experiment.tags[OWNER_TAG]))
        else:
            owner = Owner(str(folder.resolve().parent / experiment.name), we.host, 0)
        same_file, same_path = owner.inode == we.inode, owner.path == we.path
        in_sight = owner.host == we.host or sqlite_file(client.uri)
        if (same_file and (same_path or in_sight)) or (
            in_sight and not _lives_elsewhere(owner, _base(client) / owner.path, folder, journal)
        ):
            found.append(((same_file, same_path), Candidate(experiment, same_file and same_path)))
    return [candidate for _, candidate in sorted(found, key=lambda item: item[0], reverse=True)]


def create(client: Client, folder: Path, plan: Record) -> Any:
    """If another experiment has the study's name, ours gets a suffix."""
    from mlflow.exceptions import MlflowException

    own = uuid.uuid4().hex
    location = _artifacts(client, folder, own) if is_database(client.uri) else None
    tags = {JOURNAL_TAG: plan["journal"], "mlflow.experimentKind": "custom_model_development"}
    tags[OWNER_TAG] = json.dumps(_owner(client, folder))
    name = plan["name"][:200]
    try:
        return client.get_experiment(client.create_experiment(name, location, tags))
    except MlflowException as error:
        if error.error_code != "RESOURCE_ALREADY_EXISTS":
            raise
    return client.get_experiment(client.create_experiment(f"{name}-{own[:6]}", location, tags))


def settle(client: Client, folder: Path, experiment: Any) -> None:
    """Record where the study is now, and let its artifacts follow."""
    owner = json.dumps(_owner(client, folder))
    if experiment.tags.get(OWNER_TAG) != owner:
        client.set_experiment_tag(experiment.experiment_id, OWNER_TAG, owner)
    add_view(client, experiment)
    old = experiment.artifact_location
    parent, _, name = old.rpartition("/")
    ours = is_database(client.uri) and old.startswith("file:") and parent.endswith("-artifacts")
    if ours and old != (new := _artifacts(client, folder, name)):
        from runner.tracking.database import move_artifacts

        move_artifacts(client.uri, experiment.experiment_id, old, new)


def add_view(client: Client, experiment: Any) -> None:
    """A shared view, as the UI itself saves one."""
    if VIEW_TAG not in experiment.tags:
        widths = FIXED_COLUMNS | COLUMNS
        view = {"selectedColumns": list(COLUMNS), "columnOrder": list(widths), "columnWidths": widths}
        client.set_experiment_tag(experiment.experiment_id, VIEW_TAG, json.dumps(view))


def _artifacts(client: Client, folder: Path, name: str) -> str:
    return (artifact_folder(sqlite_file(client.uri) or folder.absolute() / "mlflow") / name).as_uri()


def _base(client: Client) -> Path:
    file = sqlite_file(client.uri)
    return file.resolve().parent if file else Path("/")


def _owner(client: Client, folder: Path) -> Owner:
    path = os.path.relpath(folder.resolve(), _base(client))
    return Owner(path, socket.gethostname(), (folder / FILE).stat().st_ino)


def _lives_elsewhere(owner: Owner, place: Path, folder: Path, journal: str) -> bool:
    """Whether the owner is still in its place, or was only renamed there."""
    others = [place]
    with contextlib.suppress(OSError):
        others += [each for each in place.parent.iterdir() if _inode(each / FILE) == owner.inode]
    return any(_journal_in(other) == journal and not other.samefile(folder) for other in others)


def _inode(file: Path) -> int | None:
    with contextlib.suppress(OSError):
        return file.stat().st_ino
    return None


def _journal_in(folder: Path) -> str | None:
    with contextlib.suppress(OSError):
        return next((record["journal"] for _, _, record in read_records(folder) if "journal" in record), None)
    return None
