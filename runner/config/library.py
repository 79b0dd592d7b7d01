"""The config files: those that ship with cellrun, overlaid by the user's own folder."""

from pathlib import Path
from typing import Any

from cellmodels import InputError
from cellmodels.core import merged, parse, unknown
from cellmodels.formats import read_document
from runner.config.overrides import resolved
from runner.config.schema import MethodEntry
from runner.system.provenance import ROOT

BUILT_IN = ROOT / "conf"
GROUPS = ("study", "instances", "method", "cluster", "tracking")
SUFFIXES = (".yaml", ".yml")


def read_config(path: Path) -> dict[str, Any]:
    data = read_document(path)
    if not isinstance(data, dict):
        raise InputError(f"{path}: a config file holds keys and values, such as `seeds: 3`")
    return data


class Library:
    def __init__(self, own: Path | None = None) -> None:
        if own is not None and not own.is_dir():
            raise InputError(f"{own}: no such config folder")
        self.files: dict[str, dict[str, Path]] = {group: {} for group in GROUPS}
        places = [(group, folder / group) for folder in (BUILT_IN, own or Path("conf")) for group in GROUPS]
        for group, folder in [*places, *([("study", own)] if own else [])]:
            self.files[group] |= {
                file.stem: file for file in sorted(folder.glob("*")) if file.suffix.lower() in SUFFIXES
            }

    def find(self, group: str, name: str) -> Path:
        if name not in self.files[group]:
            raise InputError(unknown(group, name, self.files[group]))
        return self.files[group][name]

    def expand(self, entry: MethodEntry) -> MethodEntry:
        """A method entry, with the preset that it names, by name or by path, filled in."""
        is_path = entry.name.lower().endswith(SUFFIXES)
        path = Path(entry.name).expanduser() if is_path else self.files["method"].get(entry.name)
        if path is None or entry.command:
            return entry
        preset = parse(MethodEntry, resolved(read_config(path), str(path)), str(path))
        grid = {key: values for key, values in preset.grid.items() if key not in entry.params} | entry.grid
        label, params = entry.label or path.stem, merged(preset.params, entry.params)
        return preset.model_copy(
            update={"label": label, "params": params, "grid": grid, "uses": preset.uses + entry.uses}
        )
