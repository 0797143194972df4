"""How far a value lies from a reference. Lower values are better."""

import numpy as np
from numpy.typing import ArrayLike

# Values this close are equal, and a reference this small is 0. Proofs are accepted within as much.
TOLERANCE = 1e-6
# Sums of large numbers differ by more than that when they are added in another order.
_RELATIVE_TOLERANCE = 1e-9


def gap(value: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Percent above the reference, or the plain difference where that is 0. Rounding noise is no gap."""
    excess, size = value - reference, abs(reference)
    excess = excess * (abs(excess) > slack(reference)) + 0.0
    return excess / np.where(size <= TOLERANCE, 1.0, size / 100)


def relative_gap(value: float, reference: float) -> float:
    """One gap as a fraction, with its rounding noise. The plain difference where the reference is 0."""
    return (value - reference) / (abs(reference) or 1)


def slack(value: np.ndarray) -> np.ndarray:
    """How far two sums of the same numbers may differ."""
    return TOLERANCE + _RELATIVE_TOLERANCE * abs(value)


def target_value(reference: ArrayLike, tolerance: float) -> np.ndarray:
    """The value that lies `tolerance` above the reference, where 0.01 is 1%."""
    return np.asarray(reference, float) + tolerance * np.abs(reference)
