"""Every config key. `cellrun list keys` prints the docstrings."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, model_validator

from cellmodels.core import Count, Limits, Name, Positive, Schema, Whole
from runner.config.cluster import Cluster, Shard, Tracking
from runner.config.fields import Grid, OneOrMore, Seeds, Values
from runner.config.reading import Reading
from runner.config.tune import Tune


class MethodEntry(Schema):
    name: Name
    """A method of the model, module.function, a preset's name or path; for a program, any name."""
    command: Annotated[str, Field(min_length=1, max_length=5000)] | None = None
    """A program and its arguments, such as "./solver {instance} {seed} {time_limit}"."""
    uses: OneOrMore[Name] = Field(default_factory=list)
    """Files, folders or patterns that it needs, where a program or compiled code opens them."""
    label: Name | None = None
    """Its name in the results."""
    params: Values = Field(default_factory=dict)
    grid: Grid = Field(default_factory=dict)
    """Lists of parameter values to cross."""

    @model_validator(mode="before")
    @classmethod
    def _bare_name(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data


class Given(Reading):
    """Instances that exist already."""

    files: OneOrMore[Name] = Field(default_factory=list)
    """Instance files, tables or benchmark files; patterns allowed."""
    examples: OneOrMore[Name] = Field(default_factory=list)
    """Built-in examples; patterns allowed."""
    sweep: Grid = Field(default_factory=dict)
    """Lists of settings to cross, such as {tolerance.cost: [0.01, 0.05]}."""


class Block(Given):
    """Instances of one kind: generated, or else files and examples."""

    sizes: OneOrMore[Values] = Field(default_factory=lambda: [Values()])
    """Generator parameters that name a size, such as {machines: 6, parts: 8}."""
    params: Values = Field(default_factory=dict)
    """Further generator parameters."""
    grid: Grid = Field(default_factory=dict)
    """Lists of generator parameters to cross."""
    replicates: Count = 1
    """Instances per size and grid point."""
    seed: Whole = 0
    """Another number gives other instances."""
    methods: OneOrMore[MethodEntry] | None = None
    """Replaces the study's methods for this block."""

    @model_validator(mode="after")
    def _one_kind(self) -> "Block":
        generating = self.model_fields_set & {"sizes", "params", "grid", "replicates", "seed"}
        if generating and (self.files or self.examples):
            raise ValueError(f"{min(generating)} is for generated instances, not for files or examples")
        if not (self.files or self.examples or self.model):
            raise ValueError("needs a model to generate for, or files, or examples")
        return self


class Terms(Limits):
    """What a single solve and a study have in common."""

    params: Values = Field(default_factory=dict)
    """For each method that has a parameter of that name."""
    goal_time_limit: Positive | None = None
    """For each solve that fixes a fuzzy goal; by default time_limit, but at least 60 s."""

    @property
    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, name) for name in Limits.model_fields})


class Study(Terms, Given):
    name: Name | None = None
    """By default the study's file name, or the output folder's name."""
    output: Name | None = None
    """The study folder; by default studies/NAME."""
    instances: dict[str, Block | None] = Field(default_factory=dict)
    """Named blocks of instances; null drops one."""
    methods: Annotated[OneOrMore[MethodEntry], Field(min_length=1)]
    grid: Grid = Field(default_factory=dict)
    """Lists of method parameters to cross, for each method that has them."""
    seeds: Seeds = 1
    """How many, or which: 3 means [0, 1, 2]."""
    rerun: OneOrMore[Name] = Field(default_factory=list)
    """Methods to solve again, whatever the journal has."""
    best_known: Name | None = None
    """A table of best known values by instance."""
    best_known_column: Name | None = None
    """Its column of values, where several hold numbers."""
    stop_at_best_known: bool = False
    """Take each best known value as the target."""
    dry_run: bool = False
    """Only count the solves and core hours."""
    shard: Shard | None = None
    """K/N: do only the K-th of N disjoint shares of the solves."""
    tune: Tune | None = None
    """What `cellrun tune` searches; other commands ignore it."""
    cluster: Cluster = Cluster()
    tracking: Tracking = Tracking()

    @property
    def seed_list(self) -> Sequence[int]:
        return range(self.seeds) if isinstance(self.seeds, int) else self.seeds


class OneSolve(Terms, Reading):
    method: MethodEntry = MethodEntry(name="exact")
    seed: Whole = 0
    output: Name | None = None
    """A folder for the result, its pictures and its workbook."""
