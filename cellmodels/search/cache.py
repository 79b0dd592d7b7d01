"""numba's disk cache, made safe for upgrades, mixed clusters, full disks and damaged files.

numba notices a change to a kernel's own file only, not to the kernels that it calls. And two kinds of
processor that share a folder can take the same file name. So the name here holds a digest of both.
"""

import contextlib
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from llvmlite import binding
from numba.core.caching import FunctionCache, IndexDataCacheFile

PACKAGE = Path(__file__).parents[1]


class KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = _stamp(function.__module__.split(".")[2])
        self._cache_file = IndexDataCacheFile(self.cache_path, f"{self._impl.filename_base}.{stamp}", stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # an empty or cut file can fail in any way; the kernel is compiled again
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):  # the disk is full, or the index is damaged and read-only
            super().save_overload(sig, data)


@cache
def _stamp(model: str) -> str:
    checksum = hashlib.sha256(binding.get_host_cpu_features().flatten().encode())
    checksum.update(binding.get_host_cpu_name().encode())
    shared = [*(PACKAGE / "search").glob("*.py"), PACKAGE / "core/evaluation.py"]
    for file in sorted([*shared, *(PACKAGE / "models" / model).rglob("*.py")]):
        checksum.update(file.read_bytes())
    return checksum.hexdigest()[:10]
