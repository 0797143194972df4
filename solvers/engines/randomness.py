"""Random numbers inside kernels. The state is an array that the caller owns, so runs never share one."""

import numpy as np

from solvers.core.search import Search
from solvers.engines.kernel import kernel


def new_state(search: Search) -> np.ndarray:
    return search.rng.integers(0, 2**63, size=1, dtype=np.uint64)


@kernel
def uniform(state: np.ndarray) -> float:
    """A number in [0, 1), by Steele, Lea and Flood's SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@kernel
def below(state: np.ndarray, count: int) -> int:
    """A whole number from 0 to count − 1."""
    return int(uniform(state) * count)


@kernel
def shuffle(state: np.ndarray, items: np.ndarray) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(state, last + 1)
        items[last], items[other] = items[other], items[last]
