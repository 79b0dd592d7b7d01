"""A helper with the name of a library that every host has loaded."""

OURS = 1
