"""Rows that some best plan keeps, which tighten the arc model where its integer families are relaxed."""

import numpy as np

from solvers.routing.arrays import TOLERANCE
from solvers.routing.methods.common.arc_model import DEPOT, ArcModel
from solvers.routing.methods.common.terms import each, sums, variables_where


def add_cuts(arcs: ArcModel) -> None:
    if arcs.season.orders.amount.size:
        _products_follow_routes(arcs)
        _useful_cargo(arcs)
        _clashing_windows(arcs)


def _products_follow_routes(arcs: ArcModel) -> None:
    """A product comes aboard only where it is stocked, leaves only where it is unloaded, and takes a hold.

    Any plan keeps these rows if y and g are 1 just where there is cargo, and a ship has every product that
    it carries aboard on the leg from its last pickup.
    """
    (ports, _, fleet), model = arcs.season, arcs.model
    into, out_of = arcs.by_product(arcs.into), arcs.by_product(arcs.out_of)
    count, lines = arcs.shape[0] * ports.supply.size, np.arange(len(arcs.ship))
    stocked = (ports.supply[arcs.head] > 0) & (arcs.head != DEPOT)[:, None]
    gained = (1, arcs.aboard, out_of), (-1, arcs.aboard, into)
    sums(model, count, *gained, (-1.0 * stocked, arcs.sails[:, None], into), upper=0)
    sums(model, count, *gained, (1, arcs.unloads, into), lower=0)
    crossing = arcs.from_pickup & arcs.to_delivery
    held = (1, arcs.aboard[crossing], arcs.by_product(arcs.ship[crossing]))
    sums(model, arcs.carries.size, held, (-1, arcs.carries.ravel(), np.arange(arcs.carries.size)), upper=0)
    holds = (-fleet.holds[arcs.ship], arcs.sails, lines)
    sums(model, len(lines), (1, arcs.aboard, lines[:, None]), holds, upper=0)


def _useful_cargo(arcs: ArcModel) -> None:
    """What counts towards an order is at most the order, and at most what is aboard on the way there.

    Capping each ship's part at the whole order cannot make a met order unmet.
    """
    orders, model = arcs.season.orders, arcs.model
    useful = variables_where(model, arcs.unloads >= 0)
    each(model, (1, useful), (-np.minimum(orders.amount[arcs.order], arcs.most), arcs.unloads), upper=0)
    each(model, (1, useful), (-1, arcs.cargo), upper=0)
    dropped_amount = (orders.amount, arcs.dropped, np.arange(len(orders.amount)))
    sums(model, len(orders.amount), (1, useful, arcs.order), dropped_amount, lower=orders.amount)


def _clashing_windows(arcs: ArcModel) -> None:
    """A ship that serves an order does not also serve one whose window has closed, there or one port on.

    It leaves no sooner than the first order's window opens, and the passage adds to that.
    """
    (ports, orders, _), model = arcs.season, arcs.model
    here = np.flatnonzero(arcs.to_delivery)
    for order, (port, product) in enumerate(zip(orders.port, orders.product, strict=True)):
        passage = np.where(orders.port == port, 0, ports.sailing[port, orders.port] + ports.stay[orders.port])
        too_late = (orders.earliest[order] + passage > orders.latest + TOLERANCE)[arcs.order] & (
            arcs.unloads >= 0
        )
        entering = here[arcs.head[here] == port]
        missed = np.where(too_late, arcs.unloads, -1)
        served = arcs.unloads[entering, product, None]
        each(model, (1, missed[entering]), (1, served), (-1, arcs.sails[entering, None]), upper=0)
        # One row for each ship and onward product: at most one of the arcs that leave the port is sailed.
        leaving = np.flatnonzero(arcs.tail == port)
        ships, products = arcs.shape[0], missed.shape[1]
        rows = arcs.by_product(arcs.ship[leaving])
        needed = np.bincount(rows[missed[leaving] >= 0], minlength=ships * products) > 0
        line = np.where(needed, needed.cumsum() - 1, -1)
        own = line[arcs.by_product(arcs.ship[entering])]
        calls = (1, served, own), (-1, arcs.sails[entering, None], own)
        sums(model, int(needed.sum()), (1, missed[leaving], line[rows]), *calls, upper=0)
