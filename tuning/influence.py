"""What the trials say of the winner's parameters: which ones matter, and which lie at the edge of a range."""

from contextlib import suppress

import numpy as np
import optuna

from solvers.core.errors import InputError
from tuning.model import Model
from tuning.sampler import optuna_study
from tuning.space import Space
from tuning.study import Study
from tuning.trial import Choice, Trial

# With fewer trials, the best tenth of them is less than one.
_FEWEST_TRIALS = 10
# The random points over which total effects are averaged, which gives shares to within a few percent.
_POINTS = 200
# The share of a range at either end that counts as its edge.
_EDGE = 0.05


def importances(study: Study, choice: Choice) -> dict[str, float]:
    """Shares of the parameters that apply to the winner. Empty where the trials are too few or too alike."""
    told = [(trial.sampled, trial.result) for trial in choice.trials if trial.sampled and trial.result]
    if len(told) < _FEWEST_TRIALS or len({result[0] for _, result in told}) < 2:
        return {}
    if choice.model:
        shares = _total_effects(study.space, choice.model)
    else:
        found = optuna.importance.get_param_importances(
            optuna_study(study, told), target=lambda one: one.values[0]
        )
        shares = {one.name: float(found.get(one.key, 0)) for one in study.space.parameters}
    applying = sorted(study.tuned_values(choice.winner.config), key=lambda name: -shares[name])
    total = sum(shares[name] for name in applying)
    return {name: shares[name] / total for name in applying} if total > 0 else {}


def _total_effects(space: Space, model: Model) -> dict[str, float]:
    """Sobol's: the mean squared change of the model's prediction when one parameter is drawn afresh.

    The trials crowd where the model sent them, so to PED-ANOVA a choice that was soon made seems idle.
    """

    def predicted(points: np.ndarray) -> np.ndarray:
        found = np.full(len(points), np.nan)
        for at, point in enumerate(points.tolist()):
            with suppress(InputError):
                found[at] = model.predicted(space.positions(space.at(point))[None])[0]
        return found

    points, others = np.random.default_rng(0).random((2, _POINTS, len(space.parameters)))
    before, columns = predicted(points), np.arange(len(space.parameters))
    return {
        name: float(np.nansum((predicted(np.where(columns == at, others, points)) - before) ** 2))
        for at, name in enumerate(space.ranges)
    }


def edges(study: Study, winner: Trial) -> list[str]:
    """A warning for each number of the winner that lies at or near an end of its range."""
    values, found = study.tuned_values(winner.config), []
    known = study.space.known(values)
    for one in study.space.parameters:
        if (
            one.range.choices
            or not 0 <= (position := one.position(value := values.get(one.name), known)) <= 1
        ):
            continue
        low, high = one.ends(known)
        if low < high and (value in (low, high) or not _EDGE < position < 1 - _EDGE):
            side = "lower" if position < 0.5 else "upper"
            found.append(
                f"The winner's {one.name}, {value:g}, lies at the {side} edge "
                f"of its range, {low:g} to {high:g}. A better value may lie beyond it."
            )
    return found
