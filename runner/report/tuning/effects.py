"""Each parameter's effect and importance, from a random forest that is fitted to the race.

Candidates crowd where results are good, so plain means would credit a parameter with the work of the others.
The forest is averaged over the whole space instead, as in functional ANOVA.
"""

from typing import Any, NamedTuple

import numpy as np

from cellmodels.views.wording import percent
from runner.config.tune import Domain
from runner.report.exhibits import Axis, Chart, Column, Series, Table
from runner.report.tuning.verdict import behind_column
from runner.tune.history import TUNED, History
from runner.tune.space import in_words, spelt

FEWEST_CANDIDATES = 10
#: Below this share of the differences between candidates, the forest has found nothing but noise.
LEAST_EXPLAINED = 0.2
#: Points of the space over which the forest is averaged, and places on each parameter's axis.
SAMPLE, PLACES = 200, 21


class Effects(NamedTuple):
    remarks: list[str]
    table: Table
    charts: list[Chart]


class _Fit(NamedTuple):
    explained: float
    importances: list[float]
    curves: list[np.ndarray]


def effects_of(history: History) -> Effects:
    race, space = history.race, history.space
    domains, behind = list(space.domains.values()), _behind(history)
    codes = np.array([list(space.encode(race.candidates[label].values).values()) for label in behind], float)
    scores = np.array(list(behind.values()))
    fit = _fit(domains, codes, scores) if len(scores) >= FEWEST_CANDIDATES and np.ptp(scores) else None
    sound = fit if fit and fit.explained >= LEAST_EXPLAINED else None
    best = history.winner or (race.leader().values if race.candidates else {})
    rows, charts = [], []
    for place, (name, domain) in enumerate(space.domains.items()):
        values = spelt(history.about["defaults"][name]), spelt(best[name]) if best else ""
        rows.append([name, in_words(domain), *values, sound.importances[place] if sound else None])
        if behind:
            series = [Series(None, "candidates", codes[:, place].tolist(), (100 * scores).tolist(), "points")]
            if sound:
                curve = (100 * sound.curves[place]).tolist()
                series.append(Series(TUNED, "mean effect", _grid(domain).tolist(), curve, "line"))
            series.append(Series(TUNED, "best", [space.encode(best)[name]], [0.0], "points"))
            charts.append(_chart(history, name, series))
    columns = [
        *(Column(key.lower(), key, "text") for key in ("Parameter", "Searched", "Default", "Best")),
        Column("importance", "Importance", "percent"),
    ]
    caption = (
        "Importance is a parameter's share of the variance over the whole space, with its interactions "
        "(Sobol's total index, scaled to 100 %), in a random forest that is fitted to the candidates."
    )
    remarks = []
    if sound:
        importance, most = max(zip(sound.importances, space.domains, strict=True))
        caption += (
            f" The forest explains {percent(sound.explained, 2)} of the differences that it has not seen."
        )
        remarks += [f"{most} matters most, with an importance of {percent(importance, 2)}."] * (len(rows) > 1)
    elif len(scores) >= FEWEST_CANDIDATES:
        remarks.append("No parameter shows an effect that stands out from the noise.")
    else:
        caption += f" That takes {FEWEST_CANDIDATES} candidates."
    return Effects(remarks, Table("tuning-parameters", "The parameters", caption, columns, rows), charts)


def _behind(history: History) -> dict[str, float]:
    """A candidate that failed is put level with the worst other, as it would flatten all else."""
    losses = history.race.losses
    scores = {label: losses.shown_difference(score) for label, score in history.race.scores().items()}
    worst = max((score for label, score in scores.items() if not losses.failures(label)), default=0.0)
    return {label: min(score, worst) if worst > 0 else score for label, score in scores.items()}


def _fit(domains: list[Domain], codes: np.ndarray, scores: np.ndarray) -> _Fit:
    from sklearn.ensemble import RandomForestRegressor

    def features(points: np.ndarray) -> np.ndarray:
        return np.column_stack([_features(domain, points[:, place]) for place, domain in enumerate(domains)])

    forest = RandomForestRegressor(60, oob_score=True, random_state=0).fit(features(codes), scores)
    rng, grids = np.random.default_rng(0), [_grid(domain) for domain in domains]
    sample = np.column_stack([rng.choice(grid, SAMPLE) for grid in grids])
    variances, curves = [], []
    for place, grid in enumerate(grids):
        points = np.tile(sample, (len(grid), 1))
        points[:, place] = np.repeat(grid, SAMPLE)
        predicted = forest.predict(features(points)).reshape(len(grid), SAMPLE)
        variances.append(float(predicted.var(axis=0).mean()))
        curves.append(predicted.mean(axis=1))
    return _Fit(forest.oob_score_, [variance / (sum(variances) or 1.0) for variance in variances], curves)


def _features(domain: Domain, codes: np.ndarray) -> Any:
    if domain.choices:
        return codes[:, None] == np.arange(len(domain.choices))
    low, high = domain.bounds
    return np.log(codes / low) / np.log(high / low) if domain.log else (codes - low) / (high - low)


def _grid(domain: Domain) -> np.ndarray:
    if domain.choices:
        return np.arange(len(domain.choices), dtype=float)
    grid = (np.geomspace if domain.log else np.linspace)(*domain.bounds, PLACES)
    return np.unique(grid.round()) if domain.type == "int" else grid


def _chart(history: History, name: str, series: list[Series]) -> Chart:
    domain = history.space.domains[name]
    axis = Axis(name, log=domain.log)
    if domain.choices:
        ticks = [(float(place), spelt(choice)) for place, choice in enumerate(domain.choices)]
        axis = Axis(name, ticks=ticks, span=(-0.5, len(ticks) - 0.5))
    caption = (
        "Each candidate against the best, on the solves that both have run; one that failed is drawn "
        "level with the worst other. The mean effect is over all values of the other parameters."
    )
    y = Axis(f"{behind_column(history).label} (%)")
    return Chart(f"effect-{name}", "tuning", "", f"The effect of {name}", caption, axis, y, series)
