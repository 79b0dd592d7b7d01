"""Candidates from Optuna's tree-structured Parzen estimator."""

import itertools
import warnings
from collections.abc import Iterator, Sequence

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import TrialState, create_trial

from cellmodels.core import digest
from runner.config.fields import Values
from runner.config.tune import Domain
from runner.tune.race import Race
from runner.tune.space import Space

#: On noisy scores the estimator settles on its first lucky find. So a tenth of the budget, within these
#: bounds, is the number of candidates that are drawn at random first, and one in so many is ever after.
FEWEST_DRAWN, MOST_DRAWN, DRAW_EVERY = 20, 50, 4
#: Scores change as a race goes on. Optuna hears them anew when the candidates have grown by this factor.
GROWTH = 1.05
#: Proposals of the estimator before it is taken to know nothing new. Random draws get ten times as many.
ATTEMPTS = 4


class Proposer:
    def __init__(self, space: Space, seed: int) -> None:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        self._space, self._seed = space, seed
        self._distributions = {name: _distribution(domain) for name, domain in space.domains.items()}
        self._study: optuna.Study | None = None
        self._told = 0

    def propose(self, race: Race) -> Iterator[Values]:
        """Values for the next candidate, best guess first. They may repeat, or have been tried."""
        number = len(race.candidates)
        seed = int(digest([self._seed, number])[:8], 16)
        studies = [optuna.create_study(sampler=optuna.samplers.RandomSampler(seed))] * 10 * ATTEMPTS
        if number >= min(MOST_DRAWN, max(FEWEST_DRAWN, race.budget // 10)) and number % DRAW_EVERY:
            if self._study is None or number >= GROWTH * self._told:
                self._study, self._told = self._study_of(race, seed), number
            studies = [self._study] * ATTEMPTS + studies
        for study in studies:
            yield self._space.decode(study.ask(self._distributions).params)
        # Random draws can miss the last few points of a finite space.
        if self._space.size <= 2 * number:
            for codes in itertools.product(*map(_codes, self._space.domains.values())):
                yield self._space.decode(dict(zip(self._space.domains, codes, strict=True)))

    def _study_of(self, race: Race, seed: int) -> optuna.Study:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            sampler = optuna.samplers.TPESampler(seed=seed, multivariate=True, constant_liar=True)
        study = optuna.create_study(sampler=sampler)
        scores = race.scores()
        for label, candidate in race.candidates.items():
            score = scores.get(label)
            state = TrialState.RUNNING if score is None else TrialState.COMPLETE
            codes = self._space.encode(candidate.values)
            study.add_trial(
                create_trial(state=state, value=score, params=codes, distributions=self._distributions)
            )
        return study


def _distribution(domain: Domain) -> BaseDistribution:
    if domain.choices:
        return CategoricalDistribution(_codes(domain))
    low, high = domain.bounds
    if domain.type == "int":
        return IntDistribution(int(low), int(high), log=domain.log)
    return FloatDistribution(low, high, log=domain.log)


def _codes(domain: Domain) -> Sequence[int]:
    if domain.choices:
        return range(len(domain.choices))
    low, high = domain.bounds
    return range(int(low), int(high) + 1)
