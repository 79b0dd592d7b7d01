"""The config keys that say where a study runs, and where it is tracked."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cellmodels.core import Count, Name, Positive, Schema, Whole
from cellmodels.core.limits import Memory
from runner.config.fields import OneOrMore

MOST_SHARDS = 1000
AUTO, LOCAL = "auto", "local"


def slurm_seconds(text: str) -> int:
    """Slurm's times: M, M:S, H:M:S, D-H, D-H:M or D-H:M:S."""
    match = re.fullmatch(r"(?:(\d+)-)?(\d+)(?::(\d+))?(?::(\d+))?", text)
    if not match:
        raise ValueError(f"{text!r} is no Slurm time, such as 90 (minutes), 8:00:00 or 2-12")
    days, first, second, third = (int(field or 0) for field in match.groups())
    if match[1] is None and match[4] is None:
        return 60 * first + second
    return 86400 * days + 3600 * first + 60 * second + third


def _slurm_time(text: str) -> str:
    slurm_seconds(text)
    return text


def is_address(text: str) -> bool:
    match = re.fullmatch(r"[\w.-]+:(\d{1,5})", text)
    return match is not None and int(match[1]) <= 65535


def _address(text: str) -> str:
    if not is_address(text):
        raise ValueError(f"{text!r} is not HOST:PORT")
    return text


def shard_numbers(text: str) -> tuple[int, int]:
    """Which share, of how many."""
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]) <= MOST_SHARDS:
        raise ValueError(f"{text!r} is not K/N with K from 1 to N, such as 2/8; N is at most {MOST_SHARDS}")
    return int(match[1]), int(match[2])


Address = Annotated[str, AfterValidator(_address)]
Shard = Annotated[str, BeforeValidator(lambda text: "{}/{}".format(*shard_numbers(str(text))))]


class Slurm(Schema):
    shards: Annotated[Count, Field(le=MOST_SHARDS)] | None = None
    """Submit a job array of this many jobs, each with a share of the solves."""
    partition: Name | None = None
    """By default the site's own."""
    nodes: Count = 1
    cores: Count = 1
    """Per node."""
    memory: Memory | None = None
    """Per node, as --mem. By default --mem-per-cpu holds memory_limit, unless `options` ask for memory."""
    time: Annotated[str, BeforeValidator(str), AfterValidator(_slurm_time)] = "8:00:00"
    """Of one job, as Slurm writes it."""
    warning: Annotated[Count, Field(le=65535)] = 60
    """Seconds before the end at which the study stops and requeues itself."""
    requeues: Whole = 10
    """How often the job may requeue itself."""
    options: OneOrMore[Name] = Field(default_factory=list)
    """Further sbatch options, such as --account=lab."""
    setup: OneOrMore[Name] = Field(default_factory=list)
    """Shell lines to run first, such as module load python."""

    @model_validator(mode="after")
    def _options_agree(self) -> "Slurm":
        if self.memory and self.has_memory_option:
            raise ValueError("give either memory, or an option for memory")
        if any(re.match(r"--array\b|-a", option) for option in self.options):
            raise ValueError("for a job array, give shards=N instead of an option")
        return self

    @property
    def has_memory_option(self) -> bool:
        return any(re.search(r"(^|\s)--mem(-per-[cg]pu)?[=\s]", option) for option in self.options)


class Cluster(Schema):
    address: (
        Annotated[str, AfterValidator(lambda text: text if text in (AUTO, LOCAL) else _address(text))] | None
    ) = None
    """HOST:PORT of an existing Ray cluster, or auto to find it, or local; by default RAY_ADDRESS."""
    token_file: Name | None = None
    """Holds that cluster's token."""
    cores: Count | None = None
    """At most this many: of this machine, or of the cluster at `address`, autoscaled nodes included."""
    wait: Positive = 300.0
    """Seconds to wait for a node while the cluster has none."""
    slurm: Slurm | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> "Cluster":
        if self.slurm and (self.address or self.cores):
            raise ValueError("slurm goes with neither address nor cores; see slurm.cores")
        return self


class Tracking(Schema):
    uri: Name | None = None
    """Any MLflow URI; by default mlflow.db beside the study folder."""
    enabled: bool = True
    """tracking=none turns it off."""
