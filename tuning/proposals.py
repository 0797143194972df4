"""The next configuration to try: the defaults first, and then what the sampler proposes."""

import random
from collections.abc import Iterator, Sequence
from typing import Any

import optuna
from optuna.trial import TrialState

from pipelines.campaign import grids
from solvers.core.errors import InputError
from tuning.journal import Journal
from tuning.study import Study
from tuning.trial import Trial

# After so many invalid proposals in a row, hardly any of the space is valid.
_MOST_INVALID = 300
# After so many proposals are turned down, the next is drawn at random and may repeat an earlier one.
_MOST_REPEATS = 3
# Repeats cost no runs, so a study that only has a total time ends after so many in a row.
_MOST_STALE = 20


def propose(study: Study, journal: Journal, trials: Sequence[Trial]) -> Iterator[Trial]:
    """New trials, until the space has no more. The caller adds each to `trials` before it takes the next."""
    if not trials:
        values = study.declared_defaults
        config = study.configure(values, 0)
        yield Trial(0, journal.add(study.space.sampled(study.tuned_values(config))), values, config)
    yield from (_from_grid if study.spec.sampler == "grid" else _from_sampler)(study, journal, trials)


def _from_grid(study: Study, journal: Journal, trials: Sequence[Trial]) -> Iterator[Trial]:
    points = list(grids.points(study.space.axes()))
    random.Random(study.spec.sampler_seed).shuffle(points)  # A grid that is cut short is still spread out.
    tried = {trial.config.id for trial in trials}
    for point in points:
        values = study.space.values(point)
        try:
            config = study.configure(values, len(trials))
        except InputError:
            continue
        if config.id not in tried:
            tried.add(config.id)
            yield Trial(len(trials), journal.add(point), values, config)


def _from_sampler(study: Study, journal: Journal, trials: Sequence[Trial]) -> Iterator[Trial]:
    # Under the same seed, a study that is resumed would propose its first trials all over again.
    seed = (study.spec.sampler_seed * 100_003 + len(journal.optuna.get_trials(deepcopy=False))) % 2**32
    at_random = optuna.samplers.RandomSampler(seed)
    chosen: Any = at_random
    if study.spec.sampler == "tpe":
        # Grouping lets it model the space although trial 0 may lie outside.
        chosen = optuna.samplers.TPESampler(seed=seed, multivariate=True, group=True, constant_liar=True)
    tried, misses, stale = {trial.config.id for trial in trials}, 0, 0
    while misses < _MOST_INVALID:
        # TPE learns nothing from a proposal that is turned down, and would go on making it.
        journal.optuna.sampler = chosen if misses < _MOST_REPEATS else at_random
        asked = journal.optuna.ask(study.space.distributions)
        values = study.space.values(asked.params)
        try:
            config = study.configure(values, len(trials))
        except InputError as error:
            asked.set_user_attr("invalid", str(error))
            config = None
        if config is None or (config.id in tried and misses < _MOST_REPEATS):
            journal.optuna.tell(asked, state=TrialState.FAIL)
            misses += 1
            continue
        misses, stale = 0, stale + 1 if config.id in tried else 0
        if stale > _MOST_STALE and study.spec.total_time and not study.spec.trials:
            journal.optuna.tell(asked, state=TrialState.FAIL)
            study.notices.append("The study ended early: the sampler finds nothing new in the space.")
            return
        tried.add(config.id)
        yield Trial(len(trials), asked.number, values, config)
    study.notices.append(
        f"The study ended early: {_MOST_INVALID} proposals in a row were invalid combinations."
    )
