"""The rules of a routing plan, and its cost."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from solvers.core.verdict import Verdict, Violation
from solvers.routing.model import Call, Delivery, Instance, Pickup, Solution, Vessel

# Times may be off by this many days, about nine seconds, so that a solver's rounding breaks no rule.
DAY_TOLERANCE = 1e-4
# Weights may be off by this many tonnes, for the same reason.
TONNE_TOLERANCE = 1e-2
# Fewer tonnes than this are rounding: they take no hold and pay no deviation.
NO_CARGO = 1e-3


class Stop(NamedTuple):
    """A call with its port, the cargo that it moves, and what is aboard when the ship leaves."""

    vessel: Vessel
    port: Pickup | Delivery
    call: Call
    cargo: dict[str, float]
    aboard: dict[str, float]

    @property
    def name(self) -> str:
        return f"{self.vessel.id} at {self.port.id}"

    @property
    def berthing(self) -> float:
        return self.call.arrival + self.port.queue

    @property
    def total(self) -> float:
        return sum(self.aboard.values())


def check(instance: Instance, solution: Solution) -> Verdict:
    voyages = stops_of(instance, solution)
    stops = [stop for voyage in voyages for stop in voyage]
    unknown_names = list(_unknown_names(instance, solution))
    violations = [*unknown_names, *_one_voyage(solution)]
    for voyage in voyages:
        violations += [*_route_shape(voyage), *_sailing(instance, voyage), *_port_time(voyage)]
        violations += [*_windows(voyage), *_balance(voyage), *_stowage(voyage), *_draft(voyage)]
    violations += [*_berths_and_calls(stops), *_supply(stops), *_demand(instance, stops)]
    if unknown_names:
        return Verdict(None, violations)
    details = _costs(instance, voyages)
    return Verdict(sum(details.values()), violations, details)


def stops_of(instance: Instance, solution: Solution) -> list[list[Stop]]:
    """Each voyage as its stops, without the vessels and the ports that do not exist."""
    vessels = {vessel.id: vessel for vessel in instance.vessels}
    ports = {port.id: port for port in instance.ports}
    voyages = []
    for voyage in solution.voyages:
        aboard: dict[str, float] = {}
        stops = []
        for call in voyage.calls:
            if voyage.vessel in vessels and call.port in ports:
                sign = 1 if isinstance(ports[call.port], Pickup) else -1
                cargo = {name: tonnes for name, tonnes in call.cargo.items() if abs(tonnes) >= NO_CARGO}
                aboard = aboard | {name: aboard.get(name, 0) + sign * cargo[name] for name in cargo}
                stops.append(Stop(vessels[voyage.vessel], ports[call.port], call, cargo, aboard))
        if stops:
            voyages.append(stops)
    return voyages


def _costs(instance: Instance, voyages: list[list[Stop]]) -> dict[str, float]:
    costs = dict.fromkeys(("charter", "ports", "demurrage", "deviation", "northbound"), 0.0)
    northbound = set(instance.northbound)
    for voyage in voyages:
        vessel = voyage[0].vessel
        costs["charter"] += vessel.daily_cost * (voyage[-1].call.departure - voyage[0].call.arrival)
        for _, port, call, cargo, _ in voyage:
            costs["ports"] += port.cost
            costs["demurrage"] += vessel.demurrage * port.queue
            if isinstance(port, Delivery):
                dues = [port.demand[name].due for name in cargo if name in port.demand and cargo[name] > 0]
                days_off = sum(abs(call.departure + port.clearance - due) for due in dues)
                costs["deviation"] += instance.deviation_cost * days_off
        legs = sum((origin.port.id, to.port.id) in northbound for origin, to in pairwise(voyage))
        costs["northbound"] += instance.northbound_cost * vessel.capacity * legs
    return costs


def _tonnes(amount: float) -> str:
    return f"{round(amount, 3):,.12g} t"


def _unknown_names(instance: Instance, solution: Solution) -> Iterator[Violation]:
    vessels, ports = {vessel.id for vessel in instance.vessels}, {port.id for port in instance.ports}
    for voyage in solution.voyages:
        if voyage.vessel not in vessels:
            yield Violation("one-voyage", f"there is no vessel {voyage.vessel!r}")
        if not voyage.calls:
            yield Violation("route-shape", f"{voyage.vessel} makes no call; leave an unused ship out")
        for call in voyage.calls:
            if call.port not in ports:
                yield Violation("route-shape", f"{voyage.vessel} calls at {call.port!r}, which is no port")


def _one_voyage(solution: Solution) -> Iterator[Violation]:
    for vessel, count in Counter(voyage.vessel for voyage in solution.voyages).items():
        if count > 1:
            yield Violation("one-voyage", f"{vessel} makes {count} voyages")


def _route_shape(voyage: list[Stop]) -> Iterator[Violation]:
    vessel = voyage[0].vessel
    loading = [isinstance(stop.port, Pickup) for stop in voyage]
    for kind, count, most in (
        ("pickups", loading.count(True), vessel.max_pickups),
        ("deliveries", loading.count(False), vessel.max_deliveries),
    ):
        if not 1 <= count <= most:
            yield Violation("route-shape", f"{vessel.id} makes {count} {kind}, and must make 1 to {most}")
    if loading != sorted(loading, reverse=True):
        yield Violation("route-shape", f"{vessel.id} calls at a pickup after a delivery")
    for port, count in Counter(stop.port.id for stop in voyage).items():
        if count > 1:
            yield Violation("route-shape", f"{vessel.id} calls at {port} {count} times")


def _sailing(instance: Instance, voyage: list[Stop]) -> Iterator[Violation]:
    for before, stop in pairwise(voyage):
        days = instance.sailing_time(before.port.id, stop.port.id)
        if days is None:
            yield Violation("sailing", f"{stop.name}: there is no sailing time from {before.port.id}")
        elif stop.call.arrival < before.call.departure + days - DAY_TOLERANCE:
            yield Violation(
                "sailing",
                f"{stop.name} arrives on day {stop.call.arrival:g}, but it leaves {before.port.id} "
                f"on day {before.call.departure:g} and the leg takes {days:g} days",
            )


def _port_time(voyage: list[Stop]) -> Iterator[Violation]:
    for stop in voyage:
        if stop.call.departure < (ready := stop.berthing + stop.port.operation) - DAY_TOLERANCE:
            yield Violation(
                "port-time",
                f"{stop.name} leaves on day {stop.call.departure:g}, "
                f"but queue and operation last until {ready:g}",
            )


def _windows(voyage: list[Stop]) -> Iterator[Violation]:
    for stop in voyage:
        port, call = stop.port, stop.call
        if isinstance(port, Pickup):
            if call.arrival < port.opens - DAY_TOLERANCE or call.departure > port.closes + DAY_TOLERANCE:
                yield Violation(
                    "pickup-window",
                    f"{stop.name} stays from day {call.arrival:g} to {call.departure:g}, "
                    f"but the port is open from {port.opens:g} to {port.closes:g}",
                )
            continue
        cleared = call.departure + port.clearance
        for name, tonnes in stop.cargo.items():
            if tonnes > 0 and (order := port.demand.get(name)):
                first, last = order.due - port.early, order.due + port.late
                if not first - DAY_TOLERANCE <= cleared <= last + DAY_TOLERANCE:
                    message = f"{stop.name} clears {name} on day {cleared:g}, outside {first:g} to {last:g}"
                    yield Violation("delivery-window", message)


def _balance(voyage: list[Stop]) -> Iterator[Violation]:
    for stop in voyage:
        for name, tonnes in stop.cargo.items():
            if tonnes < -TONNE_TOLERANCE:
                yield Violation("cargo-balance", f"{stop.name} has a cargo of {_tonnes(tonnes)} of {name}")
    for name, left in voyage[-1].aboard.items():
        if abs(left) > TONNE_TOLERANCE:
            fault = f"unloads {_tonnes(abs(left))} {'less' if left > 0 else 'more'} of {name} than it loaded"
            yield Violation("cargo-balance", f"{voyage[0].vessel.id} {fault}")


def _stowage(voyage: list[Stop]) -> Iterator[Violation]:
    vessel = voyage[0].vessel
    pickups = [stop for stop in voyage if isinstance(stop.port, Pickup)]
    if (
        pickups
        and not vessel.min_load - TONNE_TOLERANCE <= pickups[-1].total <= vessel.capacity + TONNE_TOLERANCE
    ):
        yield Violation(
            "load",
            f"{pickups[-1].name} leaves with {_tonnes(pickups[-1].total)}, "
            f"outside {_tonnes(vessel.min_load)} to {_tonnes(vessel.capacity)}",
        )
    carried = {name for stop in pickups for name, tonnes in stop.cargo.items() if tonnes > 0}
    if len(carried) > vessel.holds:
        yield Violation("holds", f"{vessel.id} carries {len(carried)} products in {vessel.holds} holds")
    for stop in pickups:
        for name, tonnes in stop.aboard.items():
            if NO_CARGO <= tonnes < vessel.min_lot - TONNE_TOLERANCE:
                yield Violation(
                    "min-lot",
                    f"{stop.name} leaves with {_tonnes(tonnes)} of {name}, under {_tonnes(vessel.min_lot)}",
                )


def _draft(voyage: list[Stop]) -> Iterator[Violation]:
    entering = 0.0
    for stop in voyage:
        if (most := max(entering, stop.total)) > stop.port.draft + TONNE_TOLERANCE:
            message = f"{stop.name} has {_tonnes(most)} aboard, but the draft is {_tonnes(stop.port.draft)}"
            yield Violation("draft", message)
        entering = stop.total


def _berths_and_calls(stops: list[Stop]) -> Iterator[Violation]:
    by_port = defaultdict(list)
    for stop in sorted(stops, key=lambda stop: stop.berthing):
        by_port[stop.port.id].append(stop)
    for calls in by_port.values():
        port, holder = calls[0].port, calls[0]
        if len(calls) > port.max_vessels:
            yield Violation("port-calls", f"{port.id} has {len(calls)} calls, and takes {port.max_vessels}")
        for stop in calls[1:]:
            if min(holder.call.departure, stop.call.departure) > stop.berthing + DAY_TOLERANCE:
                yield Violation(
                    "port-busy",
                    f"{stop.name} berths on day {stop.berthing:g}, "
                    f"but {holder.vessel.id} is there until {holder.call.departure:g}",
                )
            holder = max(holder, stop, key=lambda stop: stop.call.departure)


def _moved(stops: list[Stop]) -> dict[tuple[str, str], float]:
    """Tonnes by port and product."""
    moved: dict[tuple[str, str], float] = defaultdict(float)
    for stop in stops:
        for name, tonnes in stop.cargo.items():
            moved[stop.port.id, name] += tonnes
    return moved


def _supply(stops: list[Stop]) -> Iterator[Violation]:
    supplies = {stop.port.id: stop.port.supply for stop in stops if isinstance(stop.port, Pickup)}
    for (port, name), tonnes in _moved(stops).items():
        if port in supplies and tonnes > (stock := supplies[port].get(name, 0)) + TONNE_TOLERANCE:
            yield Violation("supply", f"{port} gives {_tonnes(tonnes)} of {name}, and has {_tonnes(stock)}")


def _demand(instance: Instance, stops: list[Stop]) -> Iterator[Violation]:
    moved = _moved(stops)
    for port in instance.deliveries:
        for name, order in port.demand.items():
            if (tonnes := moved[port.id, name]) < order.tonnes - TONNE_TOLERANCE:
                message = f"{port.id} gets {_tonnes(tonnes)} of {name}, and ordered {_tonnes(order.tonnes)}"
                yield Violation("demand", message)
    for stop in stops:
        for name, tonnes in stop.cargo.items():
            if isinstance(stop.port, Delivery) and tonnes > 0 and name not in stop.port.demand:
                yield Violation("demand", f"{stop.name} unloads {name}, which was not ordered there")
