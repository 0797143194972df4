"""The next trial of a race: the defaults, the starting configurations, and then the grid or the sampler."""

import math
import random
from collections.abc import Iterator, Sequence
from typing import Any

from pipelines.campaign import grids
from pipelines.campaign.config import Config
from solvers.core.errors import InputError
from tuning.sampler import MOST_INVALID, Sampler
from tuning.study import Study
from tuning.trial import Trial

# Repeats cost no runs, so a study with no number of trials ends after so many in a row.
_MOST_STALE = 20
# The sampler learns from the latest so many trials, since each of them slows every proposal.
_LATEST = 300
# It learns from the best of the earlier ones too. TPE counts no more than this many trials as good.
_BEST_EARLIER = 25

Proposal = tuple[dict[str, Any], Config]


def given(study: Study, trials: Sequence[Trial]) -> list[Proposal]:
    """The defaults and the starting configurations that are not yet among the trials."""
    found: dict[str, Proposal] = {}
    for values in (study.declared_defaults, *study.starts):
        config = study.configure(values, len(trials) + len(found))
        if all(trial.config.id != config.id for trial in trials):
            found.setdefault(config.id, (values, config))
    return list(found.values())


def propose(study: Study, trials: Sequence[Trial]) -> Iterator[Proposal]:
    """Until the space has no more. The caller adds each to `trials` before it takes the next."""
    yield from given(study, trials)
    yield from (_from_grid if study.spec.sampler == "grid" else _from_sampler)(study, trials)


def _from_grid(study: Study, trials: Sequence[Trial]) -> Iterator[Proposal]:
    points = list(grids.points(study.space.axes()))
    random.Random(study.spec.sampler_seed).shuffle(points)  # A grid that is cut short is still spread out.
    tried = {trial.config.id for trial in trials}
    for point in points:
        try:
            values = study.space.values(point)
            config = study.allowed(values, len(trials))
        except InputError:
            continue
        if config.id not in tried:
            tried.add(config.id)
            yield values, config


def _from_sampler(study: Study, trials: Sequence[Trial]) -> Iterator[Proposal]:
    while True:
        ids = [trial.config.id for trial in trials]
        if study.trials == math.inf and set(ids) == set(ids[:-_MOST_STALE]):
            study.notices.append("The study ended early: the sampler finds nothing new in the space.")
            return
        earlier = sorted(trials[:-_LATEST], key=lambda trial: trial.result or [math.inf])[:_BEST_EARLIER]
        known = [*earlier, *trials[-_LATEST:]] if study.spec.sampler == "tpe" else []
        history = [(trial.sampled, trial.result) for trial in known]
        proposal = Sampler(study, history, len(trials)).propose(len(trials), set(ids))
        if proposal is None:
            cause = f"{MOST_INVALID} proposals in a row were invalid combinations"
            study.notices.append(f"The study ended early: {cause}.")
            return
        yield proposal
