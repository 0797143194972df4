"""The new trials of a round. Optuna's proposals, and the variations that the model finds most promising."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from solvers.core.errors import InputError
from tuning.model import Model
from tuning.proposals import Proposal
from tuning.sampler import Sampler
from tuning.study import Study
from tuning.trial import Trial

# The share of the newcomers that are the sampler's own. The others are variations of them and of the best.
_SAMPLED_SHARE = 0.5
# The variations among which the model chooses, for each place.
_VARIATIONS = 12
# The best trials that are varied.
_PARENTS = 8
# The deviations of a variation's steps, as shares of a range. The largest loses all trace of the parent.
_STEPS = (0.07, 0.15, 0.3, 10.0)
# The chance that a variation draws a choice afresh.
_REDRAW = 0.2
# How many deviations of doubt count in a variation's favour.
_OPTIMISM = 1.5
# The share of the newcomers that lie outside the best trial's branch. An algorithm that is poor until it is
# tuned would otherwise lose for good to one that is fair everywhere.
_RIVAL_SHARE = 0.33
# The share of the budget after which the rivals have had their chance.
_RIVALS_UNTIL = 0.55
# Above so many runs, the sampler draws at random for as long as there are rivals. TPE crowds around the
# leader, so more runs would only repeat an early choice. Smaller budgets have not been measured with this.
_EXPLORING_ABOVE = 500


def newcomers(
    study: Study, trials: Sequence[Trial], model: Model | None, count: int, progress: float
) -> list[Proposal]:
    """Up to `count` configurations that no trial has. With no `model` they are drawn at random.

    `progress` is the share of the budget that is spent.
    """
    guide = model if study.spec.sampler == "tpe" else None
    effects = guide.effects.tolist() if guide else []
    history = [(trial.sampled, [effect]) for trial, effect in zip(trials, effects, strict=False)]
    tried, found = {trial.config.id for trial in trials}, list[Proposal]()

    def take(values: dict[str, Any]) -> None:
        with suppress(InputError):
            config = study.allowed(values, len(trials) + len(found))
            if config.id not in tried:
                tried.add(config.id)
                found.append((values, config))

    exploring = (study.spec.runs or 0) > _EXPLORING_ABOVE and progress < _RIVALS_UNTIL
    sampler = Sampler(study, [] if exploring else history, len(trials))  # With no history, TPE is random.
    for _ in range(math.ceil(count * _SAMPLED_SHARE) if guide else count):
        if (proposal := sampler.propose(len(trials) + len(found), tried)) is None:
            break
        take(proposal[0])
    if guide:
        ranked = [study.tuned_values(trials[at].config) for at in guide.effects.argsort(kind="stable")]
        rivals = round(count * _RIVAL_SHARE) * (progress < _RIVALS_UNTIL)
        random, sampled = (
            np.random.default_rng([study.spec.sampler_seed, len(trials)]),
            [one for one, _ in found],
        )
        for values in _most_promising(study, guide, ranked, sampled, count - len(found), rivals, random):
            if len(found) == count:
                break
            take(values)
    return found


def _variations(
    study: Study, parents: Sequence[dict[str, Any]], count: int, random: np.random.Generator
) -> Iterator[dict[str, Any]]:
    space = study.space
    centres = np.array([space.positions(values) for values in parents])[
        random.integers(len(parents), size=count)
    ]
    steps, fresh = random.choice(_STEPS, (count, 1)), random.random(centres.shape)
    ordered = np.array([one.ordered for one in space.parameters])
    # Steps are reflected at the ends. Doubt is greatest there, so clipping would spend the runs in corners.
    moved = 1 - abs(1 - (centres + ordered * steps * random.normal(size=centres.shape)) % 2)
    redrawn = np.isnan(centres) | (steps > 1) | (~ordered & (random.random(centres.shape) < _REDRAW))
    for positions in np.where(redrawn, fresh, moved).tolist():
        with suppress(InputError):
            if not space.forbids(values := space.at(positions)):
                yield values


def _most_promising(
    study: Study,
    model: Model,
    ranked: Sequence[dict[str, Any]],
    taken: Sequence[dict[str, Any]],
    count: int,
    rivals: int,
    random: np.random.Generator,
) -> Iterator[dict[str, Any]]:
    """Variations by their lower confidence bound. The first `rivals` lie outside the best trial's branch.

    A branch is a set of parameters that apply together.
    """
    branches: dict[tuple[str, ...], dict[str, Any]] = {}
    for values in ranked:
        branches.setdefault(tuple(values), values)
    leading, best = next(iter(branches)), ranked[:_PARENTS]
    parents = [*best, *taken, *4 * list(branches.values())[1 : 1 + rivals]]
    points = [*taken, *_variations(study, parents, _VARIATIONS * count, random)]
    if not points:
        return
    leads = np.array([tuple(values) == leading for values in points])
    behind, covariance = model.against_the_best(np.array([study.space.positions(one) for one in points]))
    for turn in range(len(points)):
        bound = behind - _OPTIMISM * np.sqrt(covariance.diagonal().clip(0))
        if turn < len(taken) + rivals and np.isfinite(bound[~leads]).any():
            bound[leads] = np.inf
        at = turn if turn < len(taken) else int(bound.argmin())
        # Its run will lessen the doubt about those near it, which spreads the others out.
        behind[at] = np.inf
        covariance = covariance - np.outer(covariance[at], covariance[at]) / (covariance[at, at] + 1)
        if turn >= len(taken):
            yield points[at]
