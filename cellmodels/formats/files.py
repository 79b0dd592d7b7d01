"""The disk: bounded reading, atomic writing, and the file's name in every message."""

import logging
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from cellmodels.core import InputError
from cellmodels.formats.limits import MOST_BYTES

_muted = ContextVar("muted", default=False)


class FileError(InputError):
    """An `InputError` whose message already starts with a file."""


def error_at(place: object, cause: object) -> FileError:
    return FileError(" ".join(f"{place}: {cause}".splitlines()))


def warn(doubt: FileError) -> None:
    """Say what was assumed, where that is too likely to be right to refuse the file."""
    if not _muted.get():
        logging.getLogger("cellmodels").warning("warning: %s", doubt)


@contextmanager
def without_warnings() -> Iterator[None]:
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put `place` before the message of an error that names no file yet."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise error_at(place, error) from None


def read_bytes(path: str | Path, most: int = MOST_BYTES, *, cut: bool = False) -> bytes:
    """With `cut`, the start of a longer file."""
    try:
        with open(path, "rb") as file:
            data = file.read(most + (not cut))
    except (OSError, ValueError) as error:
        raise error_at(path, f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > most:
        raise error_at(path, f"the file is larger than the limit of {most // 10**6} MB")
    return data


def write_bytes(path: str | Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one as it was."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(draft, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise error_at(path, f"cannot be written: {error.strerror}") from None
