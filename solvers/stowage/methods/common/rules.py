"""The loading and discharging rules of Azevedo, Chaves and Salles Neto (2014), each a small function.

A loading rule gives the keys by which the slots are sorted, the most significant first. A discharging rule
says which slots are emptied even when nothing below them leaves. Both are plain numpy: they are tabulated
once for an instance, and the compiled simulation reads the tables.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from solvers.core.errors import InputError
from solvers.stowage.arrays import Ship


class Slots(NamedTuple):
    """Each slot's bay, stack and tier, counted from 0."""

    bay: np.ndarray
    stack: np.ndarray
    tier: np.ndarray
    level: int
    """The height that the cargo on leaving would reach if it were spread evenly: the paper's θ."""


Keys = tuple[np.ndarray, ...]
Loading = Callable[[Slots], Keys]
Discharging = Callable[[Slots], np.ndarray]


def by_bay_from_left(slots: Slots) -> Keys:
    return slots.bay, slots.tier, slots.stack


def by_tier_from_left(slots: Slots) -> Keys:
    return slots.tier, -slots.bay, slots.stack


def by_bay_from_right(slots: Slots) -> Keys:
    return slots.bay, slots.tier, -slots.stack


def by_tier_from_right(slots: Slots) -> Keys:
    return slots.tier, -slots.bay, -slots.stack


def by_stack_from_left(slots: Slots) -> Keys:
    return slots.tier >= slots.level, slots.bay, slots.stack, slots.tier


def by_stack_from_right(slots: Slots) -> Keys:
    return slots.tier >= slots.level, slots.bay, -slots.stack, slots.tier


def only_what_blocks(slots: Slots) -> np.ndarray:
    return slots.tier < 0


def whole_ship(slots: Slots) -> np.ndarray:
    return slots.tier >= 0


_PAPER_LOADING = (
    by_bay_from_left,
    by_tier_from_left,
    by_bay_from_right,
    by_tier_from_right,
    by_stack_from_left,
    by_stack_from_right,
)
RULES: list[tuple[Loading, Discharging]] = [
    *product(_PAPER_LOADING, (only_what_blocks, whole_ship)),
]
"""Rule 1 is the first. A pair added at the end is one more rule for every search."""


class RuleTables(NamedTuple):
    """The rules as tables. Rules count from 0 here."""

    loading: np.ndarray
    """[rule, port]: a row of `orders`."""
    orders: np.ndarray
    """[row, turn]: the stack and the tier of the slot that is filled in that turn, if it is free."""
    discharging: np.ndarray
    """[rule, port]: a row of `ceilings`."""
    ceilings: np.ndarray
    """[row, stack]: the most containers that may stay."""


def tabulate_rules(ship: Ship) -> RuleTables:
    bay, stack, tier = np.indices((ship.bays, ship.stacks, ship.tiers)).reshape(3, -1)
    levels = (-(-ship.aboard.sum(axis=1) // (ship.bays * ship.stacks))).tolist()

    def tabulate(rules: tuple[Callable, ...], row_of: Callable) -> tuple[np.ndarray, np.ndarray]:
        rows = {key: row for row, key in enumerate(dict.fromkeys(product(rules, levels)))}
        table = [row_of(rule, Slots(bay, stack, tier, level), ship.tiers) for rule, level in rows]
        return np.array([[rows[rule, level] for level in levels] for rule in rules]), np.array(table)

    loading, discharging = zip(*RULES, strict=True)
    return RuleTables(*tabulate(loading, _order), *tabulate(discharging, _ceilings))


def _order(rule: Loading, slots: Slots, tiers: int) -> np.ndarray:
    order = np.lexsort(rule(slots)[::-1])
    turns = np.empty_like(order)
    turns[order] = np.arange(len(order))
    if (np.diff(turns.reshape(-1, tiers)) < 0).any():
        raise InputError(f"the loading rule {rule.__name__} fills a slot before the one below it")
    return np.stack(np.divmod(order, tiers), axis=1).astype(np.uint32)


def _ceilings(rule: Discharging, slots: Slots, tiers: int) -> np.ndarray:
    return np.where(rule(slots), slots.tier, tiers).reshape(-1, tiers).min(axis=1).astype(np.int32)
