"""Racing against random search: the true quality of the setting that each one picks with so many solves.

Random search gives each of its candidates the same number of solves, and takes the best mean. It is shown for
several such numbers, though a user would have to guess one. All runs in this process, and no clock matters.
"""

import math
import random
from collections.abc import Callable
from functools import cache
from statistics import fmean

import pandas as pd
from harness import main, show

import cellmodels
from cellmodels.core import Limits, Result, Status, Stop
from runner.config.fields import Values
from runner.config.tune import Domain
from runner.journal.lines import Record
from runner.tune.losses import Losses
from runner.tune.proposals import Proposer
from runner.tune.race import Race
from runner.tune.space import Space

INSTANCES = 12
SOLVES_EACH = (3, 6, 12)
#: Solves under way at a time, as on so many cores.
CORES = 4

Solver = Callable[[Values, int], Record]
Qualities = dict[tuple[str, int], float]


def raced(space: Space, defaults: Values, solve: Solver, budget: int, seed: int) -> Values:
    race, proposer, running = Race(budget, Losses("quality", Limits())), Proposer(space, seed), []
    race.enter("defaults", defaults)

    def recruit() -> bool:
        race.enter(str(len(race.candidates)), next(proposer.propose(race)))
        return True

    while race.finished < budget:
        while len(running) < CORES and (started := race.next_solve(recruit)):
            running.append(started)
        candidate, step = running.pop(0)
        race.take(candidate.label, step, str(step % INSTANCES), solve(candidate.values, step))
        race.judge(candidate.label)
    return race.leader().values


def drawn(space: Space, solve: Solver, budget: int, each: int, seed: int) -> Values:
    rng, losses = random.Random(seed), Losses("quality", Limits())
    candidates = [
        space.decode({name: draw(domain, rng) for name, domain in space.domains.items()})
        for _ in range(budget // each)
    ]
    for values in candidates:
        for step in range(each):
            losses.add(str(values), str(step % INSTANCES), step, solve(values, step))
    return min(candidates, key=lambda values: fmean(losses.of(str(values)).values()))


def draw(domain: Domain, rng: random.Random) -> float:
    if domain.choices:
        return rng.randrange(len(domain.choices))
    low, high = domain.bounds
    if domain.type == "int":
        return rng.randint(int(low), int(high))
    return low * (high / low) ** rng.random() if domain.log else rng.uniform(low, high)


def contest(
    space: Space, defaults: Values, solve: Solver, quality: Callable[[Values], float], budget: int, seed: int
) -> Qualities:
    found = {("defaults", 0): defaults, ("race", budget): raced(space, defaults, solve, budget, seed)}
    for solves in (budget, 3 * budget):
        for each in SOLVES_EACH:
            found[f"random, {each} each", solves] = drawn(space, solve, solves, each, seed)
    return {search: quality(values) for search, values in found.items()}


def summarise(title: str, repetitions: list[Qualities]) -> None:
    table = pd.DataFrame(map(pd.Series, repetitions))
    behind = table.sub(table["race"].iloc[:, 0], axis=0)
    columns = {"mean": table.mean(), "median": table.median(), "less the race": behind.mean()}
    summary = pd.DataFrame(columns | {"its standard error": behind.sem()})
    show(f"{title}; {len(repetitions)} repetitions", summary)


def noisy() -> None:
    """A made-up method whose best setting is known, and lies elsewhere in each repetition."""
    space = Space(
        {
            "heat": Domain(low=1e-4, high=100, log=True, type="float"),
            "idle": Domain(low=0, high=1, type="float"),
            "move": Domain(choices=["swap", "insert", "shift"]),
            "share": Domain(low=0, high=1, type="float"),
            "tenure": Domain(low=1, high=50, type="int"),
        }
    )
    defaults = {"heat": 100.0, "idle": 0.5, "move": "swap", "share": 0.0, "tenure": 1}

    def repetition(seed: int, noise: float) -> Qualities:
        rng = random.Random(f"best {seed}")
        best = space.decode({name: draw(domain, rng) for name, domain in space.domains.items()})

        def excess(values: Values) -> float:
            return (
                2 * math.log10(values["heat"] / best["heat"]) ** 2
                + 3 * (values["move"] != best["move"])
                + 10 * (values["share"] - best["share"]) ** 2
                + 10 * ((values["tenure"] - best["tenure"]) / 25) ** 2
            )

        def solve(values: Values, step: int) -> Record:
            luck = random.Random(repr([values, step])).gauss(0, noise)
            objective = 10 ** (step % 4) * (100 + excess(values)) * math.exp(luck)
            return Result(
                status=Status.FEASIBLE, stop=Stop.FINISHED, sense="min", objective=objective
            ).to_dict()

        return contest(space, defaults, solve, excess, 300, seed)

    for noise in (0.02, 0.05):
        title = f"Noise of {noise:.0%} in each solve: per cent above the best setting"
        summarise(title, [repetition(seed, noise) for seed in range(80)])


def annealing() -> None:
    """The utilization model's heuristic on a short budget, with defaults that are far too hot."""
    space = Space(dict.fromkeys(("cold", "hot"), Domain(low=1e-5, high=1000, log=True, type="float")))
    plants = [cellmodels.generate("utilization", machines=8, parts=12, seed=n) for n in range(2 * INSTANCES)]

    @cache
    def result(cold: float, hot: float, plant: int, seed: int) -> Record:
        params = {"cold": cold, "hot": hot}
        return cellmodels.solve(plants[plant], "annealing", params=params, seed=seed, iterations=1).to_dict()

    def held_out(cold: float, hot: float) -> list[float]:
        return [result(cold, hot, INSTANCES + n % INSTANCES, 10**6 + n)["objective"] for n in range(36)]

    def repetition(seed: int) -> Qualities:
        def solve(values: Values, step: int) -> Record:
            return result(*values.values(), (step + seed) % INSTANCES, 1000 * seed + step)

        def quality(values: Values) -> float:
            pairs = zip(held_out(**values), held_out(**defaults), strict=True)
            return 100 * fmean(own / default - 1 for own, default in pairs)

        return contest(space, defaults, solve, quality, 100, seed)

    defaults = {"cold": 100.0, "hot": 1000.0}
    title = "utilization's annealing: per cent of cost against the bad defaults, on held-out plants"
    summarise(title, [repetition(seed) for seed in range(8)])


if __name__ == "__main__":
    main(__doc__, noisy, annealing)
