"""The journal's solves as a table, and against best known values."""
