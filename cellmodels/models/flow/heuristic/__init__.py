"""Simulated annealing of the layouts and the routing together."""
