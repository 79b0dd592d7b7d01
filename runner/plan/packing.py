"""An instance in few bytes, to be kept in a plan or sent to a worker."""

import json
import zlib
from typing import Any

from cellmodels.core import Instance


def pack(instance: Instance[Any]) -> bytes:
    return zlib.compress(json.dumps(instance.to_dict()).encode(), 1)


def unpack(packed: bytes) -> Instance[Any]:
    return Instance.from_dict(json.loads(zlib.decompress(packed)))
