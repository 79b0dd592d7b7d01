"""The heuristic's state, moves and annealer."""
