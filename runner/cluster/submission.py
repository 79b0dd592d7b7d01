"""A study as it was submitted: its checked plan with all instances, the user's files, and cellrun itself.

A job may wait for days, and is requeued; whatever has been edited since, it runs this.
"""

import copy
import hashlib
import io
import os
import pickle
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cellmodels import InputError
from runner.plan.own_files import digest_of
from runner.plan.plan import Plan
from runner.system.environment import python_module
from runner.system.provenance import ROOT, code_digest

#: The job's one argument is this key, with the file's path.
KEY = "submitted"
PACKAGES = ("cellmodels", "conf", "runner")


def save(folder: Path, plan: Plan, *rest: object) -> Path:
    """Each submission has a file of its own, as an earlier one may still be in the queue.

    It is hidden, so that the next submission does not take it for one of the project's data files.
    """
    assert plan.id  # from now on it is part of the plan
    without_code = copy.copy(plan)
    del without_code.code
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", code_digest())
        archive.writestr("code", pickle.dumps(plan.code))
        archive.writestr("plan", pickle.dumps((without_code, *rest)))
        for file in (file for package in PACKAGES for file in (ROOT / package).rglob("*")):
            if file.is_file() and "__pycache__" not in file.parts:
                archive.writestr(f"cellrun/{file.relative_to(ROOT)}", file.read_bytes())
    path = folder.absolute() / f".submitted-{hashlib.sha256(packed.getvalue()).hexdigest()[:12]}.zip"
    path.touch(mode=0o600)  # the config may hold a password
    with path.open("wb") as stream:
        stream.write(packed.getvalue())
        stream.flush()
        os.fsync(stream.fileno())
    return path


@contextmanager
def loaded(path: Path) -> Iterator[tuple[Any, ...]]:
    """What `save` was given. Within the block, the user's modules are imported as they were then."""
    try:
        archive = zipfile.ZipFile(path)
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path}: cannot read what was submitted ({error}); submit the study again"
        ) from None
    with archive, tempfile.TemporaryDirectory(prefix="cellrun-") as scratch:
        if archive.read("version").decode() != code_digest():
            os.rmdir(scratch)
            _become_submitted_cellrun(archive, path)
        code = pickle.loads(archive.read("code"))
        # A data file that has been edited since is served from the submission, as modules always are.
        code.frozen |= {
            name: file for name, file in code.others.items() if digest_of(name) != code.digest_at_start(name)
        }
        code.install(Path(scratch))
        plan, *rest = pickle.loads(archive.read("plan"))
        plan.code = code
        yield plan, *rest


def _become_submitted_cellrun(archive: zipfile.ZipFile, path: Path) -> None:
    """Unpacked in the study folder, which all of the job's nodes see."""
    folder = path.with_name(f".cellrun-{archive.read('version').decode()}")
    if folder.resolve() == ROOT.resolve():
        raise InputError(f"{folder}: has been changed; remove it")
    if not folder.exists():
        with tempfile.TemporaryDirectory(prefix=".", dir=path.parent) as draft:
            archive.extractall(draft, [name for name in archive.namelist() if name.startswith("cellrun/")])
            with suppress(OSError):  # another shard was quicker
                Path(draft, "cellrun").rename(folder)
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (str(folder), os.environ.get("PYTHONPATH"))))
    os.execv(sys.executable, python_module("runner", f"{KEY}={path}"))
