"""How far a value lies from a reference. Values keep their own sign, and a positive gap is always worse."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.sense import sign

# Values this close are equal, and a reference this small is 0. Proofs are accepted within as much.
TOLERANCE = 1e-6
# Sums of large numbers differ by more than that when they are added in another order.
_RELATIVE_TOLERANCE = 1e-9


def gap(value: np.ndarray, reference: np.ndarray, sense: Any = "min") -> np.ndarray:
    """Percent worse than the reference, or the plain difference where that is 0. Rounding noise is no gap."""
    excess, size = sign(sense) * (value - reference), abs(reference)
    excess = excess * (abs(excess) > slack(reference)) + 0.0
    return excess / np.where(size <= TOLERANCE, 1.0, size / 100)


def relative_gap(value: float, reference: float, sense: str = "min") -> float:
    """One gap as a fraction, with its rounding noise. The plain difference where the reference is 0."""
    return sign(sense) * (value - reference) / (abs(reference) or 1) + 0.0


def slack(value: np.ndarray) -> np.ndarray:
    """How far two sums of the same numbers may differ."""
    return TOLERANCE + _RELATIVE_TOLERANCE * abs(value)


def target_value(reference: ArrayLike, tolerance: float, sense: str = "min") -> np.ndarray:
    """The value that is `tolerance` worse than the reference, where 0.01 is 1%."""
    return np.asarray(reference, float) + sign(sense) * tolerance * np.abs(reference)


def decimals(values: ArrayLike, most: int) -> int | None:
    """The fewest decimals that write all the finite values exactly, or None for more than `most`."""
    numbers = np.asarray(values, float)
    numbers = numbers[np.isfinite(numbers)]
    noise = 1e-13 * abs(numbers)
    return next((n for n in range(most + 1) if (abs(numbers.round(n) - numbers) <= noise).all()), None)


def rounding(printed: ArrayLike) -> float:
    """How far a column of printed values may be from the true ones. Whole numbers are taken to be exact."""
    places = decimals(printed, 6)
    return 0.5 * 10.0**-places if places else 0.0
