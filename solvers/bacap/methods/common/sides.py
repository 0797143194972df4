"""Two visits are compatible when one lies wholly on one of the other's four sides.

A side is a half of the plane of sections and periods: all that is left of a section, before a period, after
a period, or right of a section. They are numbered in that order and from the smallest half to the largest
within each kind, which makes side `count − 1 − s` the rest of side `s`. A ship's profile holds its cheapest
column in each side. So its cheapest column compatible with a given one is the least of four entries.
"""

from typing import NamedTuple

import numpy as np

from solvers.bacap.arrays import Record
from solvers.engines.kernel import kernel


class Plane(NamedTuple):
    sections: int
    periods: int


def side_count(plane: Plane) -> int:
    return 2 * (plane.sections + plane.periods + 2)


@kernel(allocates=False)
def _numbered(
    plane: Plane, left_of: int, before: int, after: int, right_of: int
) -> tuple[int, int, int, int]:
    """The sums give the four one type, so that a kernel can loop over them."""
    last = 2 * (plane.sections + plane.periods) + 3
    return left_of + 0, plane.sections + 1 + before, last - plane.sections - 1 - after, last - right_of


@kernel(allocates=False)
def sides_holding(plane: Plane, column: Record) -> tuple[int, int, int, int]:
    """The smallest side of each kind in which the column lies."""
    return _numbered(plane, column.right, column.end, column.start, column.position)


@kernel(allocates=False)
def sides_around(plane: Plane, column: Record) -> tuple[int, int, int, int]:
    """The largest side of each kind that the column leaves free."""
    return _numbered(plane, column.position, column.start, column.end, column.right)


@kernel(allocates=False)
def overlap(one: Record, other: Record) -> bool:
    return (
        (one.start < other.end)
        & (other.start < one.end)
        & (one.position < other.right)
        & (other.position < one.right)
    )


@kernel(allocates=False)
def is_smallest_of_kind(plane: Plane, side: int) -> bool:
    """Whether the side is the smallest of its kind. Any other holds the side before it."""
    before = plane.sections + 1
    return side in (0, before, before + plane.periods + 1, before + 2 * plane.periods + 2)


@kernel(allocates=False)
def take_prefix_minima(plane: Plane, profile: np.ndarray) -> None:
    """Let each side have the columns of the smaller sides within it."""
    for side in range(len(profile)):
        if not is_smallest_of_kind(plane, side):
            profile[side] = min(profile[side], profile[side - 1])


@kernel(allocates=False)
def fill_profile(plane: Plane, columns: np.ndarray, costs: np.ndarray, profile: np.ndarray) -> None:
    """The profile of one ship's `columns`, at `costs`."""
    profile[:] = np.inf
    for index in range(len(columns)):
        for side in sides_holding(plane, columns[index]):
            profile[side] = min(profile[side], costs[index])
    take_prefix_minima(plane, profile)


@kernel(allocates=False)
def cheapest_compatible(profile: np.ndarray, around: tuple[int, int, int, int]) -> float:
    return min(min(profile[around[0]], profile[around[1]]), min(profile[around[2]], profile[around[3]]))


def profiles_of(plane: Plane, columns: np.ndarray, offsets: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """A line for each ship."""
    profiles = np.empty((len(offsets) - 1, side_count(plane)))
    for profile, first, end in zip(profiles, offsets, offsets[1:], strict=False):
        fill_profile(plane, columns[first:end], costs[first:end], profile)
    return profiles


def probe(plane: Plane, columns: np.ndarray, costs: np.ndarray, profiles: np.ndarray) -> np.ndarray:
    """For each column, its cost plus every other ship's cheapest column compatible with it.

    That bounds the plans that use the column, since each gives every other ship some compatible column.
    """
    bounds = costs.copy()
    _add_the_others(plane, columns, profiles, bounds)
    return bounds


@kernel(allocates=False)
def _add_the_others(plane: Plane, columns: np.ndarray, profiles: np.ndarray, bounds: np.ndarray) -> None:
    for index, column in enumerate(columns):
        around = sides_around(plane, column)
        for ship in range(len(profiles)):
            if ship != column.ship:
                bounds[index] += cheapest_compatible(profiles[ship], around)
