"""A plan as a queue of ships at each berth, in a form that evaluates a move in a few steps.

Each ship starts as early as its queue lets it, and may start past its latest time at a penalty. The cost of
the rest of a queue is then piecewise linear in the time at which the berth is free for it. Each place keeps
the piece that it is on, so a delta evaluation stops at the first place whose shift stays within that piece.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import NEVER
from solvers.berth.methods.auto.calendar import Calendar, first_visit
from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.engines.kernel import kernel

# The cost of what is not allowed. It is finite, so that multiplying it by no lateness gives 0 and not NaN.
BARRED = 1e200

OPTION = np.dtype([("handling", "i8"), ("earliest", "i8"), ("latest", "i8"), ("base", "f8")])
SHIP = np.dtype([("weight", "f8"), ("penalty", "f8"), ("berth", "i8"), ("place", "i8"), ("start", "i8")])
PLACE = np.dtype(
    [
        ("ship", "i8"),
        ("free", "i8"),  # when the ship ahead leaves
        ("rest", "f8"),  # the cost of the queue from here on
        ("slope", "f8"),  # what that gains for each unit by which `free` is later,
        ("sooner", "i8"),  # as long as it moves back by no more than this
        ("later", "i8"),  # and on by no more than this
    ]
)
QUEUE = np.dtype([("length", "i8"), ("late", "i8")])


class Queues(NamedTuple):
    options: np.ndarray  # by berth and ship
    ships: np.ndarray
    places: np.ndarray  # by berth and place, with one more place after each queue's last ship
    berths: np.ndarray
    calendar: Calendar | None


def options_of(port: ScaledPort) -> np.ndarray:
    options = np.zeros(port.handling.T.shape, OPTION)
    for name in ("handling", "earliest", "latest", "base"):
        options[name] = getattr(port, name).T
    return options


def empty_queues(port: ScaledPort) -> Queues:
    count, berths = port.handling.shape
    ships = np.zeros(count, SHIP)
    ships["weight"] = port.weight
    places = np.zeros((berths, count + 1), PLACE)
    return Queues(options_of(port), ships, places, np.zeros(berths, QUEUE), port.calendar)


@kernel(inline=True)
def serve(queues: Queues, berth: int, ship: int, free: int) -> tuple[int, float, int]:
    """When the ship would leave a berth that is free from `free`, what it would cost, and its start."""
    option, record = queues.options[berth, ship], queues.ships[ship]
    if option["handling"] == 0:
        return free, BARRED, free
    start, end, tide_cost = first_visit(
        queues.calendar, berth, ship, option["handling"], max(free, option["earliest"])
    )
    cost = option["base"] + record["weight"] * (start - option["earliest"])
    return end, cost + tide_cost + record["penalty"] * max(0, start - option["latest"]), start


@kernel(inline=True)
def rest_cost(queues: Queues, berth: int, first: int, free: int) -> float:
    """The cost of a queue from place `first` on, were the berth free from `free`."""
    cost = 0.0
    for index in range(first, queues.berths[berth]["length"]):
        place = queues.places[berth, index]
        shift = free - place["free"]
        if -place["sooner"] <= shift <= place["later"]:
            return cost + place["rest"] + place["slope"] * shift
        free, own, _ = serve(queues, berth, place["ship"], free)
        cost += own
    return cost


@kernel(inline=True)
def place_at(queues: Queues, berth: int, time: int) -> int:
    """The first place for which the berth is free no sooner than `time`, or the end of the queue."""
    low, high = 0, queues.berths[berth]["length"]
    while low < high:
        middle = (low + high) >> 1
        if queues.places[berth, middle]["free"] < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel(allocates=False)
def refresh(queues: Queues, berth: int) -> None:
    """Work out a queue's times and costs from the order of its ships."""
    length, free, late = queues.berths[berth]["length"], 0, 0
    for index in range(length):
        place = queues.places[berth, index]
        record, option = queues.ships[place["ship"]], queues.options[berth, place["ship"]]
        place["free"] = free
        free, place["rest"], record["start"] = serve(queues, berth, place["ship"], free)
        record["berth"], record["place"] = berth, index
        late += record["start"] > option["latest"]
    queues.berths[berth]["late"] = late
    end = queues.places[berth, length]
    end["free"], end["rest"], end["slope"], end["sooner"], end["later"] = free, 0.0, 0.0, NEVER, NEVER
    for index in range(length - 1, -1, -1):
        _set_linear_piece(queues, queues.calendar, berth, index)


@kernel(inline=True)
def _set_linear_piece(queues: Queues, calendar: Calendar | None, berth: int, index: int) -> None:
    place, behind = queues.places[berth, index], queues.places[berth, index + 1]
    record, option = queues.ships[place["ship"]], queues.options[berth, place["ship"]]
    place["rest"] += behind["rest"]
    wait, slack = place["free"] - option["earliest"], option["latest"] - record["start"]
    if calendar is not None:  # only a shift that leaves the start as it is has a known cost
        place["slope"], place["sooner"] = 0.0, NEVER if wait <= 0 else 0
        place["later"] = record["start"] - place["free"]
    elif wait < 0:
        place["slope"], place["sooner"], place["later"] = 0.0, NEVER, -wait
    elif slack >= 0:
        place["slope"] = behind["slope"] + record["weight"]
        place["sooner"], place["later"] = min(wait, behind["sooner"]), min(slack, behind["later"])
    else:
        place["slope"] = behind["slope"] + record["weight"] + record["penalty"]
        place["sooner"], place["later"] = min(-slack, behind["sooner"]), behind["later"]


@kernel(allocates=False)
def splice(queues: Queues, berth: int, first: int, last: int, segment: np.ndarray, count: int) -> None:
    """Put `count` ships of `segment` where the places from `first` up to `last` were."""
    queue, length = queues.places[berth], queues.berths[berth]["length"]
    growth = count - (last - first)
    if growth > 0:
        for index in range(length - 1, last - 1, -1):
            queue[index + growth]["ship"] = queue[index]["ship"]
    elif growth < 0:
        for index in range(last, length):
            queue[index + growth]["ship"] = queue[index]["ship"]
    for index in range(count):
        queue[first + index]["ship"] = segment[index]
    queues.berths[berth]["length"] = length + growth
    refresh(queues, berth)


@kernel(inline=True)
def splice_cost(queues: Queues, berth: int, first: int, last: int, segment: np.ndarray, count: int) -> float:
    """What `splice` would add to the cost."""
    free, cost = queues.places[berth, first]["free"], 0.0
    for index in range(count):
        free, own, _ = serve(queues, berth, segment[index], free)
        if own == BARRED:
            return BARRED
        cost += own
    return cost + rest_cost(queues, berth, last, free) - queues.places[berth, first]["rest"]


@kernel(allocates=False)
def refresh_all(queues: Queues) -> None:
    for berth in range(len(queues.berths)):
        refresh(queues, berth)


@kernel(allocates=False)
def fill_queues(queues: Queues, order: np.ndarray, berth_of: np.ndarray, handling_factor: float) -> None:
    """Queue the ships in `order`, each at its berth or, where that is −1, wherever it costs least.

    In that choice, each unit of berth time that a ship uses costs `handling_factor` times its weight.
    """
    for berth in range(len(queues.berths)):
        queues.berths[berth]["length"] = 0
    for ship in order:
        berth = berth_of[ship] if berth_of[ship] >= 0 else _cheapest_berth(queues, ship, handling_factor)
        length = queues.berths[berth]["length"]
        place = queues.places[berth, length]
        place["ship"] = ship
        queues.places[berth, length + 1]["free"] = serve(queues, berth, ship, place["free"])[0]
        queues.berths[berth]["length"] = length + 1
    refresh_all(queues)


@kernel(inline=True)
def _cheapest_berth(queues: Queues, ship: int, handling_factor: float) -> int:
    chosen, least = 0, BARRED
    for berth in range(len(queues.berths)):
        free = queues.places[berth, queues.berths[berth]["length"]]["free"]
        cost = serve(queues, berth, ship, free)[1]
        cost += handling_factor * queues.ships[ship]["weight"] * queues.options[berth, ship]["handling"]
        if cost < least:
            chosen, least = berth, cost
    return chosen
