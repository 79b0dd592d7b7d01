"""Composes a study with Hydra. The grid is ours to expand: Hydra's multirun is far too slow for it."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import hydra
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from cellmodels import InputError
from cellmodels.core import parse
from runner.config.library import BUILT_IN, SUFFIXES, Library, read_config
from runner.config.overrides import as_data, key_of, normalised
from runner.config.schema import Study

SELECTED = ("study", "instances", "cluster", "tracking")
SOURCES = ("study", "instances", "files", "examples")
ADHOC = "adhoc"


def compose_study(words: list[str], library: Library) -> Study:
    """The study, with its `name` and `output` filled in."""
    chosen = next((word.partition("=")[2] for word in reversed(words) if key_of(word) == "study"), None)
    words = [word for word in words if key_of(word) != "study"]
    if chosen is None and not any(key_of(word).partition(".")[0] in SOURCES for word in words):
        chosen = "default"
    file = None
    if chosen is not None:
        file = Path(chosen) if chosen.lower().endswith(SUFFIXES) else library.find("study", chosen)
        library.files["study"]["_chosen_"] = file
    overrides = [normalised(word, SELECTED) for word in words]
    try:
        data = _compose(library, overrides + (["study=_chosen_"] if file else []))
        study = parse(Study, data)
    except InputError as error:
        if file is None or _names(str(error), file, words):
            raise
        raise InputError(f"{file}: {error}") from None
    name = study.name or (file.stem if file else Path(study.output or ADHOC).resolve().name)
    if not study.output and Path(name).name != name.strip("."):
        raise InputError(f"name={name} cannot be a folder's name; give output=DIR as well")
    output = Path(study.output or Path("studies", name)).expanduser()
    return study.model_copy(update={"name": name, "output": str(output)})


def _names(message: str, file: Path, words: list[str]) -> bool:
    """Whether a message names its file already, or is about a key on the command line."""
    place = message.partition(";")[0]
    keys = (key_of(word) for word in words)
    return str(file) in message or any(
        place.startswith(key) or repr(step) in place for key in keys for step in key.split(".")
    )


def _compose(library: Library, overrides: list[str]) -> Any:
    store = ConfigStore.instance()
    try:
        store.store("cellrun", read_config(BUILT_IN / "config.yaml"))
        choices = as_data(word for word in overrides if not word.startswith(("+", "~")))
        for group, name, content in _needed(library, [choices], None, set()):
            store.store(name, content, group, package="_global_" if group == "study" else None)
        with warnings.catch_warnings(), hydra.initialize(config_path=None, version_base="1.3"):
            warnings.simplefilter("ignore")
            config = hydra.compose("cellrun", overrides)
        return OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    except (HydraException, OmegaConfBaseException, ValueError) as error:
        causes = (str(each).strip().partition("\n")[0] for each in (error, error.__cause__) if each)
        raise InputError(": ".join(causes)) from None


def _needed(
    library: Library, defaults: object, parent: str | None, seen: set[tuple[str, str]]
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The files that a defaults list leads to.

    They go through our own reader, which knows encodings and YAML's traps, and then into Hydra's store.
    """
    if not isinstance(defaults, list):
        raise InputError("defaults must be a list")
    if parent is None:
        defaults = [{"cluster": "local", "tracking": "sqlite"}, *defaults]
    for group, name in _choices(defaults, parent):
        if group in library.files and (group, name) not in seen:
            seen.add((group, name))
            content = read_config(library.find(group, name))
            if "defaults" in content:
                yield from _needed(library, content["defaults"], group, seen)
                if "_self_" not in content["defaults"]:
                    content["defaults"].append("_self_")
            yield group, name, content


def _choices(defaults: list[Any], parent: str | None) -> Iterator[tuple[str, str]]:
    for entry in defaults:
        if isinstance(entry, dict):
            for key, names in entry.items():
                group = str(key).rpartition(" ")[2].lstrip("/").partition("@")[0]
                listed = names if isinstance(names, list) else [names]
                yield from ((group, str(name)) for name in listed if name is not None)
        elif entry != "_self_":
            group, _, name = str(entry).lstrip("/").rpartition("/")
            yield group or parent or "", name
