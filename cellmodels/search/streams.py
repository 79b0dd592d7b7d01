"""A fast, seeded random stream for kernels."""

import math

import numpy as np
from numpy.typing import NDArray

from cellmodels.search.kernels import lean_kernel

Stream = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Stream:
    """The state of a random stream for kernels. It lives on from one call to the next."""
    return rng.integers(2**63, size=1, dtype=np.uint64)


@lean_kernel
def uniform(stream: Stream) -> float:
    """A number in [0, 1), by Steele, Lea and Flood's SplitMix64."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@lean_kernel
def below(stream: Stream, count: int) -> int:
    """One of 0, ..., count - 1."""
    return int(uniform(stream) * count)


@lean_kernel
def accepts(stream: Stream, worsening: float, temperature: float) -> bool:
    """The Metropolis rule."""
    if worsening <= 0:
        return True
    return worsening < 20 * temperature and uniform(stream) < math.exp(-worsening / temperature)
