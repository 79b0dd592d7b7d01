"""Seeds the generators that a whole process shares, from which users' code may draw."""

import ctypes
import random
import sys

import numpy as np


def seed_globals(seed: int) -> None:
    """Those of Python, NumPy, numba and the C library."""
    random.seed(seed)
    np.random.seed(seed % 2**32)
    seed_numba(seed)
    if sys.platform != "win32":
        libc = ctypes.CDLL(None)
        libc.srand(ctypes.c_uint(seed + 1))  # it takes 0 for 1
        libc.srand48(ctypes.c_long(seed))


def seed_numba(seed: int) -> None:
    """Compiled code has generators of its own, which Python could otherwise seed only by compiling."""
    if helpers := sys.modules.get("numba._helperlib"):
        helpers.rnd_seed(helpers.rnd_get_np_state_ptr(), seed % 2**32)
        helpers.rnd_seed(helpers.rnd_get_py_state_ptr(), (seed + 2**31) % 2**32)
