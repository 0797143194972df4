"""The optimum of a tiny instance with whole days, by trying every route, set of orders and timetable."""

import math
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog


class Option(NamedTuple):
    """A voyage, with its timetables as (cost, departures), cheapest first."""

    vessel: object
    pickups: tuple
    deliveries: tuple
    orders: tuple
    timetables: list


def optimum(instance):
    """Infinite where there is no plan."""
    wanted = {(port.id, name) for port in instance.deliveries for name in port.demand}
    choices = []
    for choice in product(*([None, *options(instance, vessel)] for vessel in instance.vessels)):
        sailing = [option for option in choice if option]
        if wanted == {order for option in sailing for order in option.orders}:
            choices.append((sum(option.timetables[0][0] for option in sailing), sailing))
    best = math.inf
    for bound, sailing in sorted(choices, key=lambda choice: choice[0]):
        if bound >= best:
            break
        calls = [port.id for option in sailing for port in option.pickups + option.deliveries]
        admitted = all(calls.count(port.id) <= port.max_vessels for port in instance.ports)
        if admitted and has_cargo(instance, sailing):
            best = cheapest_together(sailing, [], 0, best)
    return best


def sequences(ports, longest):
    return [order for length in range(1, longest + 1) for order in permutations(ports, length)]


def options(instance, vessel):
    for pickups in sequences(instance.pickups, vessel.max_pickups):
        stocked = {name for port in pickups for name in port.supply}
        for deliveries in sequences(instance.deliveries, vessel.max_deliveries):
            near = [(port.id, name) for port in deliveries for name in port.demand if name in stocked]
            for orders in (chosen for size in range(len(near)) for chosen in combinations(near, size + 1)):
                fits = len({name for _, name in orders}) <= vessel.holds
                if fits and (times := sorted(timetables(instance, vessel, pickups + deliveries, orders))):
                    yield Option(vessel, pickups, deliveries, orders, times)


def timetables(instance, vessel, ports, orders):
    legs = [(origin.id, to.id) for origin, to in pairwise(ports)]
    sailing = [0] + [instance.sailing_time(*leg) for leg in legs]
    if None in sailing:
        return
    fixed = sum(port.cost + vessel.demurrage * port.queue for port in ports)
    fixed += instance.northbound_cost * vessel.capacity * sum(leg in instance.northbound for leg in legs)
    horizon = max(order.due + port.late for port in instance.deliveries for order in port.demand.values())
    partial = [(fixed, ())]
    for port, days in zip(ports, sailing, strict=True):
        stay, dues = port.queue + port.operation, [port.demand[n].due for at, n in orders if at == port.id]
        if port in instance.pickups:
            first, last = port.opens + stay, port.closes
        else:
            first = max((due - port.early - port.clearance for due in dues), default=0)
            last = min((due + port.late - port.clearance for due in dues), default=horizon)
        partial = [
            (
                cost + instance.deviation_cost * sum(abs(day + port.clearance - due) for due in dues),
                (*past, day),
            )
            for cost, past in partial
            for day in range(int(max(first, past[-1] + days + stay if past else 0)), int(last) + 1)
        ]
    for cost, days in partial:
        yield cost + vessel.daily_cost * (days[-1] - days[0] + ports[0].queue + ports[0].operation), days


def cheapest_together(sailing, taken, spent, best):
    if not sailing:
        return spent
    option, *others = sailing
    for cost, days in option.timetables:
        if spent + cost + sum(other.timetables[0][0] for other in others) >= best:
            break
        calls = list(zip(option.pickups + option.deliveries, days, strict=True))
        if all(abs(day - then) >= port.operation for port, day in calls for at, then in taken if at is port):
            best = cheapest_together(others, taken + calls, spent + cost, best)
    return best


def has_cargo(instance, sailing):
    """An LP for each choice of the pickup where each ship first loads each of its products."""
    lots = sorted({(ship, name) for ship, option in enumerate(sailing) for _, name in option.orders})
    sources = [[n for n, port in enumerate(sailing[s].pickups) if name in port.supply] for s, name in lots]
    return any(
        _cargo_fits(instance, sailing, dict(zip(lots, first, strict=True))) for first in product(*sources)
    )


def _cargo_fits(instance, sailing, first_loaded):
    moves = [(s, port.id, name) for (s, name), n in first_loaded.items() for port in sailing[s].pickups[n:]]
    moves += [(ship, *order) for ship, option in enumerate(sailing) for order in option.orders]
    rows, sides = [], []

    def between(least, most, ports, ship=None, name=None):
        """Bound the sum of what is moved at `ports`, each with its sign."""
        row = [ports.get(at, 0) * (ship in (None, s) and name in (None, n)) for s, at, n in moves]
        rows.extend([row, [-entry for entry in row]])
        sides.extend([most, -least])

    for port, name in product(instance.pickups, instance.products):
        between(0, port.supply.get(name, 0), {port.id: 1}, name=name)
    for port in instance.deliveries:
        for name, order in port.demand.items():
            between(order.tonnes, 1e7, {port.id: 1}, name=name)
    for ship, (vessel, pickups, deliveries, _, _) in enumerate(sailing):
        signs = [(port.id, 1) for port in pickups] + [(port.id, -1) for port in deliveries]
        between(vessel.min_load, vessel.capacity, dict(signs[: len(pickups)]), ship)
        for place, port in enumerate(pickups + deliveries):
            between(0, port.draft, dict(signs[:place]), ship)
            between(0, port.draft, dict(signs[: place + 1]), ship)
        for (owner, name), first in first_loaded.items():
            if owner == ship:
                between(0, 0, dict(signs), ship, name)
                between(vessel.min_lot, 1e7, {pickups[first].id: 1}, ship, name)
    return linprog(np.zeros(len(moves)), A_ub=rows, b_ub=sides).status == 0
