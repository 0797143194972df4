"""A real port's rules, brought into the scaled port.

Fixed ships leave the problem and become closures. The buffer is added to each handling time, and a pinned
start is a window of one moment. A closure that is under way when the first ship comes only delays its berth's
opening. If tides or other closures remain, they form the calendar (`calendar.py`).
"""

from dataclasses import replace

import numpy as np

from solvers.berth.arrays import NEVER, Port, port_of, rules_beyond_port
from solvers.berth.methods.auto.calendar import Calendar
from solvers.berth.methods.auto.scaled import ScaledPort, scaled
from solvers.berth.methods.common.availability import TIDE_BITS, Availability, first_stay
from solvers.berth.model import Instance, Ship


def scaled_instance(instance: Instance) -> ScaledPort:
    """Some ship must not be fixed, and each must have a window: see `proven_infeasible`."""
    if not rules_beyond_port(instance):
        return scaled(port_of(instance))
    availability, service = Availability(instance), int(instance.objective == "service")
    fixed, constant = {}, 0.0
    for index, ship in enumerate(instance.ships):
        if ship.fixed and (stay := availability.reserve(ship)):
            berth, start, end = stay
            fixed[index] = berth, start
            constant += ship.weight * ((end if service else start) - ship.arrival)
        else:  # The port below counts from the release, and counts the buffer as handling.
            waited = availability.release(ship) - ship.arrival
            constant += ship.weight * (waited - service * availability.buffer)

    ships = [ship for ship in instance.ships if not ship.fixed]
    release = np.array([availability.release(ship) for ship in ships])
    handling, latest = np.zeros((2, len(ships), len(instance.berths)), np.int64)
    for row, ship in enumerate(ships):
        for window in availability.windows(ship):
            handling[row, window.berth] = window.handling + availability.buffer
            latest[row, window.berth] = min(window.latest, NEVER)
    first = int(release.min())
    opens, closures = zip(
        *(
            _opening(max(berth.opens, first), spans)
            for berth, spans in zip(instance.berths, availability.closures, strict=True)
        ),
        strict=True,
    )
    port = Port(
        arrival=release,
        deadline=(latest + handling).max(axis=1),
        weight=np.array([ship.weight * instance.scale for ship in ships]),
        opens=np.array(opens),
        closes=np.full(len(opens), NEVER),
        handling=handling,
        service=service,
    )
    calendar = None
    if any(closures) or any(ship.tide for ship in ships):
        calendar = _calendar(availability, ships, closures, service)
        latest = np.minimum(latest, _horizons(port, calendar) - handling)
    result = scaled(port, latest, calendar)
    return replace(result, offset=result.offset + instance.scale * constant, fixed=fixed)


def _opening(opens: int, closures: list[tuple[int, int]]) -> tuple[int, list[tuple[int, int]]]:
    """When a berth is first open from `opens` on, and the closures that are still to come then."""
    opens = max([opens, *(end for begin, end in closures if begin <= opens)])
    return opens, [span for span in closures if span[0] > opens]


def _calendar(
    availability: Availability, ships: list[Ship], closures: tuple[list[tuple[int, int]], ...], service: int
) -> Calendar:
    """In the instance's units. `scaled` multiplies `tide_weight` by each ship's weight."""
    tide = np.array([TIDE_BITS[ship.tide] for ship in ships])
    return Calendar(
        tides=np.array(availability.tides if tide.any() else [], np.int64).reshape(-1, 2),
        closures=np.array([span for spans in closures for span in spans], np.int64).reshape(-1, 2),
        edges=np.cumsum([0, *map(len, closures)]),
        tide=tide,
        tide_weight=np.full(len(ships), float(service)),
        buffer=availability.buffer,
    )


def _horizons(port: Port, calendar: Calendar) -> np.ndarray:
    """By berth: when it is done in any plan with no needless idle time.

    Any ship can use a stay that suits the berth's longest ship with every need for the tide. So once the last
    ship has come, each of the berth's ships is done within one more such stay.
    """
    tides, horizons = calendar.tides.tolist(), []
    for berth, times in enumerate(port.handling.T):
        closures, free = calendar.of_berth(berth).tolist(), int(max(port.arrival.max(), port.opens[berth]))
        tide, longest = (
            int(np.bitwise_or.reduce(calendar.tide[times > 0])),
            int(times.max()) - calendar.buffer,
        )
        for _ in range(np.count_nonzero(times)):
            free = first_stay(tides, closures, tide, longest, free)[1] + calendar.buffer
        horizons.append(free)
    return np.array(horizons)
