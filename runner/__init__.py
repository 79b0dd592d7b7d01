"""The study: config, plan, execution, journal, and the views of the journal. `load` is the public API."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["load"]


def load(*folders: str | Path) -> "pd.DataFrame":
    """One or more studies as a table: the columns of `results.csv`, and `study`."""
    from runner.results.table import Results, as_frame

    return as_frame([Results(folder) for folder in folders])
