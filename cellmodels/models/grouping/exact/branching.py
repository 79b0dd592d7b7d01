"""Ryan and Foster's branching: two machines share a cell, or they do not."""

from dataclasses import replace

import numpy as np

from cellmodels.search import Floats

from .node import Node


def branch(node: Node, together: Floats, size: int) -> list[Node]:
    """Part and join the open pair that the relaxation is least sure of. Without one, the groups are cells."""
    sizes = np.bincount(node.group)[node.group]
    undecided = (node.group[:, None] != node.group) & ~node.apart & (sizes[:, None] + sizes <= size)
    if not undecided.any():
        return []
    doubt = np.where(undecided, together * (1 - together), -1)
    first, second = (node.group == node.group[machine] for machine in divmod(doubt.argmax(), len(doubt)))
    parted = node.apart | np.outer(first, second) | np.outer(second, first)
    both = first | second
    barred = np.outer(both, node.apart[both].any(axis=0))
    joined = np.where(both, both.argmax(), node.group)
    return [replace(node, apart=parted), replace(node, group=joined, apart=node.apart | barred | barred.T)]
