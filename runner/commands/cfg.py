"""`cellrun ... --cfg job`: print the composed config, as a file that `study=FILE` takes."""

from argparse import Namespace

import yaml

from runner.commands.arguments import library_of
from runner.config.compose import compose_study
from runner.tracking.store import without_passwords


def main(given: Namespace) -> int:
    study = compose_study(given.words, library_of(given))
    config = study.model_dump(mode="json")
    # A block refuses even the defaults of keys that are for the other kind.
    config["instances"] = study.model_dump(mode="json", exclude_unset=True).get("instances", {})
    print(without_passwords(yaml.safe_dump(config, sort_keys=False, allow_unicode=True)), end="")
    return 0
