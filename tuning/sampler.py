"""Optuna's proposals. Each depends only on the trials so far, so a resumed study makes the same ones."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import optuna
from optuna.trial import TrialState

from pipelines.campaign.config import Config
from solvers.core.errors import InputError
from tuning.parameter import Parameter, Values
from tuning.study import Study

# After so many invalid proposals in a row, hardly any of the space is valid.
MOST_INVALID = 300
# After so many proposals are turned down, the next is drawn at random and may repeat an earlier one.
_MOST_REPEATS = 3

History = Iterable[tuple[Values, Sequence[float] | None]]
"""Trials as Optuna's parameters, each with its scores, or None if it is still running."""


def optuna_study(study: Study, history: History) -> optuna.Study:
    """One in memory. The journal cannot serve, since an estimate that it was told can never be corrected."""
    made = optuna.create_study(directions=["minimize"] * len(study.spec.goal))
    made.add_trials(frozen_trial(study, sampled, result) for sampled, result in history if sampled)
    return made


def frozen_trial(study: Study, sampled: Values, result: Sequence[float] | None, **attributes: Any) -> Any:
    return optuna.trial.create_trial(
        state=TrialState.RUNNING if result is None else TrialState.COMPLETE,
        values=result,
        params=dict(sampled),
        distributions={name: study.space.distributions[name] for name in sampled},
        user_attrs=attributes,
    )


class Sampler:
    def __init__(self, study: Study, history: History, step: int) -> None:
        """`step` counts up through a study, so that no two of its samplers have the same seed."""
        self._study, self._optuna = study, optuna_study(study, history)
        seed = (study.spec.sampler_seed * 100_003 + step) % 2**32
        self._at_random = optuna.samplers.RandomSampler(seed)
        self._chosen: Any = self._at_random
        if study.spec.sampler == "tpe":
            # Grouping models the parameters that apply together, apart from the others.
            self._chosen = optuna.samplers.TPESampler(
                seed=seed, multivariate=True, group=True, constant_liar=True
            )

    def propose(self, number: int, tried: Collection[str]) -> tuple[dict[str, Any], Config] | None:
        """A valid configuration, which is not among the `tried` ids if another is readily found."""
        for misses in range(MOST_INVALID):
            # TPE learns nothing from a proposal that is turned down, and would go on making it.
            self._optuna.sampler = self._chosen if misses < _MOST_REPEATS else self._at_random
            asked = self._optuna.ask()
            try:
                values = self._values(asked)
                config = self._study.allowed(values, number)
            except InputError:
                config = None
            if config is not None and (config.id not in tried or misses >= _MOST_REPEATS):
                return values, config
            self._optuna.tell(asked, state=TrialState.FAIL)
        return None

    def _values(self, asked: optuna.Trial) -> dict[str, Any]:
        def suggested(one: Parameter, known: Values) -> Any:
            drawn = one.distribution
            if one.range.choices:
                return one.from_sample(asked.suggest_categorical(one.key, drawn.choices), known)
            whole = isinstance(drawn, optuna.distributions.IntDistribution)
            suggest: Any = asked.suggest_int if whole else asked.suggest_float
            return one.from_sample(
                suggest(one.key, drawn.low, drawn.high, step=drawn.step, log=drawn.log), known
            )

        return self._study.space.walk(suggested)
