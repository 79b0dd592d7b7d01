"""The study's only truth: append-only files of JSON lines. `docs/results.md` gives the format."""
