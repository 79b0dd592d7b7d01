"""A folder for PYTHONPATH, so that every Python that a solve starts is observed as the solve itself is."""
