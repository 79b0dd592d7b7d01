"""What all searches share: kernels, random streams, cooling, assignment, and the two drivers."""

from cellmodels.search.cooling import Heat, growing_rounds
from cellmodels.search.heuristic import Heuristic, HeuristicDriver
from cellmodels.search.kernels import Floats, Ints, inline_kernel, inner_kernel, lean_kernel, vector_kernel
from cellmodels.search.tree import GAIN, Tree, prove
