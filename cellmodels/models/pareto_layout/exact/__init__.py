"""The branch and bound's nodes, bounds, branching and tree."""
