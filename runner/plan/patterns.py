"""File patterns, in which a folder's name may hold brackets."""

import glob
import os


def matches(pattern: str) -> list[str]:
    """A part of the path that exists as it is written stands for itself."""
    if os.path.lexists(pattern := os.path.expanduser(pattern)):
        return [pattern]
    parts = pattern.split(os.sep)
    last = max((place for place, part in enumerate(parts) if "[" in part), default=None)
    if last is None:
        return sorted(glob.glob(pattern, recursive=True))
    head, part, tail = os.sep.join(parts[:last]), parts[last], parts[last + 1 :]
    found = []
    for folder in matches(head + os.sep) if last else [""]:
        if os.path.lexists(os.path.join(folder, part)):
            readings = [glob.escape(part)]
        else:  # in `plant [v2]*.json` the brackets are text if they match nothing as a class
            readings = [part, part.replace("[", "[[]")]
        paths = (os.path.join(glob.escape(folder), reading, *tail) for reading in readings)
        found += next(filter(None, (glob.glob(path, recursive=True) for path in paths)), [])
    return sorted(found)
