"""The decorators that compile a search loop."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from cellmodels.search.cache import KernelCache

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function, fastmath: set[str] | bool = False, **options: Any) -> Function:
    compiled = numba.njit(error_model="numpy", nogil=True, fastmath=fastmath, **options)(function)
    with contextlib.suppress(RuntimeError):  # neither the package nor the user's cache folder is writable
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile with numba, caching the machine code on disk where that is possible."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that creates no array, compiled without reference counting.

    Counting references to each array of a named tuple at each call can cost more than a move does.
    """
    return _compiled(function, _nrt=False)


def vector_kernel(function: Function) -> Function:
    """A lean kernel whose sums and minima may be taken in any order, so that their loops are vectorised.

    It must meet no NaN, and its last digits depend on the processor.
    """
    return _compiled(function, fastmath={"reassoc", "contract", "nsz", "nnan"}, _nrt=False)


def _inner(function: Function, **options: Any) -> Function:
    compiler = register_jitable(error_model="numpy", _nrt=False, no_cfunc_wrapper=True, **options)
    return cast(Function, compiler(function))


def inner_kernel(function: Function) -> Function:
    """A lean kernel that is compiled only as part of the kernels that call it, which is quicker.

    Called from Python, it runs as Python.
    """
    return _inner(function)


def inline_kernel(function: Function) -> Function:
    """An inner kernel that is written out at each call, for the hottest loops.

    A call copies seven words for each array of its named tuples, which can cost more than a move does.
    """
    return _inner(function, forceinline=True)
