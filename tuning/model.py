"""What all runs so far say of each configuration, tried or not: a Gaussian process with block effects.

A *block* is an instance with a seed. A run's *level* is the logarithm of how far its score lies above the
best on its instance, so that instances of any scale count and a failure outweighs nothing. A level is the sum
of its configuration's effect, its block's effect and noise. Nearby configurations have like effects, so one
run informs many of them. The blocks' effects are free, so only runs on the same block are ever compared.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tuning.space import Space

# Added to each excess before the logarithm, as this quantile of them all: differences below it are noise.
_OFFSET_QUANTILE = 0.5
# The priors, as the mean and deviation of a logarithm. Variances are in units of the noise's.
_LENGTH = (math.log(0.3), 1.0)  # times the root of the number of parameters, with which distances grow
_SIGNAL = (math.log(3.0), 2.0)
_TREND = (math.log(1.0), 1.0)  # the quadratic, which carries what far configurations say of each other
_OWN = (math.log(0.05), 1.5)  # the part of an effect that neighbours do not share
# So many deviations from its prior keep the linear algebra well conditioned where runs have no noise.
_MOST_DEVIATIONS = 4
# Each fit begins where the last ended, so a few steps are enough.
_FIT_STEPS = 10


class Seen(NamedTuple):
    """One run. The trial, the block and the instance are each numbered from 0 without gaps."""

    trial: int
    block: int
    instance: int
    score: float


class Model:
    """`effects` has each trial's effect, and lower is better. `settings` are the hyperparameters."""

    def __init__(
        self,
        space: Space,
        positions: np.ndarray,
        seen: Sequence[Seen],
        settings: Sequence[float],
        *,
        fit: bool,
    ) -> None:
        """`positions` has a row for each trial. Empty `settings` stand for the priors' means."""
        self._space = space
        self._features, self._owner = self._embedded(positions)
        self._trial, block, instance, scores = (np.array(one) for one in zip(*seen, strict=True))
        best = np.full(instance.max() + 1, np.inf)
        np.minimum.at(best, instance, scores)
        excess = scores - best[instance]
        offset = np.quantile(excess[excess > 1e-9], _OFFSET_QUANTILE) if excess.max() > 1e-9 else 1.0
        self._floor, self._levels = best[instance] - offset, np.log(excess + offset)

        # With each block's mean taken out, these hold all that the runs say of the effects.
        ran = np.zeros((len(positions), block.max() + 1))
        ran[self._trial, block] = 1
        centred = self._levels - (np.bincount(block, self._levels) / ran.sum(0))[block]
        self._precision = np.diag(ran.sum(1)) - (ran / ran.sum(0)) @ ran.T
        self._sums = np.bincount(self._trial, centred, len(positions))
        self._squares, self._freedom = centred @ centred + 1e-9, max(1, len(seen) - ran.shape[1])

        length = (_LENGTH[0] + math.log(len(space.parameters)) / 2, _LENGTH[1])
        self._prior, self._spread = np.array([*[length] * len(space.parameters), _SIGNAL, _TREND, _OWN]).T
        start = np.array(settings) if settings else self._prior
        self._settings = self._fitted(start) if fit else start
        self.settings: list[float] = self._settings.tolist()
        covariance = self._covariance(self._features, self._settings)
        _, self._weights, self._shrinkage, self._noise = self._solved(covariance)
        self.effects: np.ndarray = covariance @ self._weights

    def against_the_best(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Mean and covariance of how far new configurations lie behind the best, in the noise's units."""
        leader = int(self.effects.argmin())
        features = np.vstack([self._features[leader], self._embedded(positions)[0]])
        across = self._kernel(features, self._features, self._settings)
        across[0, leader] += math.exp(self._settings[-1])
        mean = across @ self._weights / math.sqrt(self._noise)
        joint = self._covariance(features, self._settings) - across @ self._shrinkage @ across.T
        return mean[1:] - mean[0], joint[1:, 1:] - joint[1:, :1] - joint[:1, 1:] + joint[0, 0]

    def predicted(self, positions: np.ndarray) -> np.ndarray:
        """The expected effects of new configurations."""
        return self._kernel(self._embedded(positions)[0], self._features, self._settings) @ self._weights

    def estimates(self) -> np.ndarray:
        """Each trial's expected mean score, had it made every run of the study."""
        return (
            self._floor.mean()
            + np.exp(self.effects) * np.exp(self._levels - self.effects[self._trial]).mean()
        )

    def _embedded(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coordinates, and the parameter of each. Choices with no order are all equally far apart."""
        columns = []
        for one, column in zip(self._space.parameters, positions.T, strict=True):
            if one.ordered:
                columns.append(np.nan_to_num(column - 0.5).clip(-1, 1)[:, None])
            else:
                count = len(one.range.choices or ())
                columns.append((np.floor(column * count)[:, None] == np.arange(count)) / 2)
        return np.hstack(columns), np.repeat(np.arange(len(columns)), [one.shape[1] for one in columns])

    def _parts(self, left: np.ndarray, right: np.ndarray, settings: np.ndarray) -> tuple[np.ndarray, ...]:
        """Matérn's 5/2 kernel, its derivative by the squared distance, and a quadratic's kernel."""
        linear = 4 * left @ right.T
        trend = (linear + 16 * left**2 @ right.T**2 + linear**2 / 4) / len(self._space.parameters)
        left, right = (side / np.exp(settings[self._owner]) for side in (left, right))
        squared = (left**2).sum(1)[:, None] + (right**2).sum(1) - 2 * left @ right.T
        distance = np.sqrt(5 * squared.clip(0))
        decay = np.exp(settings[-3] - distance)
        matern = (1 + distance + distance**2 / 3) * decay
        return matern, -5 / 6 * (1 + distance) * decay, math.exp(settings[-2]) * trend

    def _kernel(self, left: np.ndarray, right: np.ndarray, settings: np.ndarray) -> np.ndarray:
        matern, _, trend = self._parts(left, right, settings)
        return matern + trend

    def _covariance(self, features: np.ndarray, settings: np.ndarray) -> np.ndarray:
        return self._kernel(features, features, settings) + math.exp(settings[-1]) * np.eye(len(features))

    def _solved(self, covariance: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, float]:
        """Minus the log likelihood, the mean's weights, what shrinks covariances, and the noise."""
        from scipy.linalg import lu_factor, lu_solve

        factors = lu_factor(self._precision @ covariance + np.eye(len(covariance)))
        weights, shrinkage = lu_solve(factors, self._sums), lu_solve(factors, self._precision)
        noise = max(1e-12, self._squares - self._sums @ covariance @ weights) / self._freedom
        loss = (self._freedom * math.log(noise) + np.log(abs(factors[0].diagonal())).sum()) / 2
        return loss, weights, shrinkage, noise

    def _fitted(self, start: np.ndarray) -> np.ndarray:
        from scipy.optimize import Bounds, minimize

        reach = _MOST_DEVIATIONS * self._spread
        bounds, options = Bounds(self._prior - reach, self._prior + reach), {"maxiter": _FIT_STEPS}
        return minimize(self._loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x

    def _loss(self, settings: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log posterior of the settings, and its gradient."""
        matern, slope, trend = self._parts(self._features, self._features, settings)
        own = math.exp(settings[-1])
        loss, weights, shrinkage, noise = self._solved(matern + trend + own * np.eye(len(matern)))
        by_covariance = (shrinkage - np.outer(weights, weights) / noise) / 2
        by_distance, scaled = by_covariance * slope, self._features / np.exp(settings[self._owner])
        by_feature = 4 * ((scaled * (by_distance @ scaled)).sum(0) - by_distance.sum(1) @ scaled**2)
        by_variances = (
            (by_covariance * matern).sum(),
            (by_covariance * trend).sum(),
            own * by_covariance.trace(),
        )
        deviations = (settings - self._prior) / self._spread
        gradient = (
            np.array([*np.bincount(self._owner, by_feature), *by_variances]) + deviations / self._spread
        )
        return loss + deviations @ deviations / 2, gradient
