"""`tuned.yaml`: the winner, as a method for the next study."""

import re
from pathlib import Path

import yaml

from cellmodels.views.wording import one_line
from runner.config.schema import MethodEntry
from runner.plan.methods import Variant
from runner.system.errors import Halted
from runner.system.files import replacing

FILE = "tuned.yaml"


class _Dumper(yaml.SafeDumper):
    """Quotes all text but plain words: versions of YAML differ on whether 1e3 or 08 is a number."""

    def represent_text(self, text: str) -> yaml.ScalarNode:
        text = re.sub(r"(\\*)\$\{", r"\1\1\\${", text)  # or a config would take it for an interpolation
        plain = re.fullmatch(r"[A-Za-z_][\w.]*", text)
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=None if plain else '"')

    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(str, _Dumper.represent_text)


def write_preset(folder: Path, entry: MethodEntry, winner: Variant, comments: list[str]) -> Path:
    preset = entry.model_dump(exclude={"label", "grid", "params"}, exclude_defaults=True)
    try:
        with replacing(folder / FILE) as file:
            file.writelines(f"# {one_line(comment)}\n" for comment in comments)
            yaml.dump(
                preset | {"params": dict(winner.given)}, file, _Dumper, sort_keys=False, allow_unicode=True
            )
    except OSError as error:
        raise Halted(f"{folder / FILE}: cannot write: {error.strerror}") from None
    return folder / FILE
