"""Random instances of the paper's sizes and kinds.

Each is built round a random plan, so it always has one. That plan takes its ports in any order and idles
on the way, and windows, supplies and limits are drawn loosely round it, so it tells a solver nothing.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, cycle, product
from typing import Any

from solvers.core.errors import InputError
from solvers.routing.model import Instance
from solvers.routing.settings import (
    BRAZIL,
    EUROPE,
    FEWEST_HOLDS,
    PRODUCTS,
    Params,
    draw_counts,
    planted_pickups,
)

# The paper's chance that a port has a product.
PRODUCT_CHANCE = {"sparse": 0.2, "dense": 0.4}
# The range of holds that a planted voyage leaves empty: fewer products aboard make fewer orders.
EMPTY_HOLDS = {"sparse": (2, 3), "dense": (0, 1)}
# A planted voyage's number of deliveries is drawn from these: fewer calls make fewer orders too.
DELIVERY_COUNTS = {"sparse": (1, 2, 2, 3), "dense": (2, 3)}
# The range of days by which an order may be early, or late. Its top also widens the pickups' windows.
WINDOW_DAYS = {"wide": (5, 12), "tight": (2, 6)}
OFFSET = {port: -days for port, days in EUROPE.items()} | BRAZIL
# Attempts at a planted plan before the counts are refused. Those of the three sizes need a handful.
MOST_ATTEMPTS = 2000

Fields = dict[str, Any]


@dataclass
class _Call:
    port: Fields
    departure: float
    cargo: dict[str, int] = field(default_factory=dict)


@dataclass
class _Voyage:
    vessel: Fields
    pickups: list[_Call]
    deliveries: list[_Call]
    products: list[str]


def generate(params: Params, seed: int) -> Instance:
    return planted(params, seed)[0]


def planted(params: Params, seed: int) -> tuple[Instance, Fields]:
    """An instance, and the plan that shows it to be feasible."""
    rng = random.Random(seed)
    counts = draw_counts(params, rng)
    for _ in range(MOST_ATTEMPTS):
        attempt = _PlantedInstance(params, rng, *counts)
        if attempt.choose_orders() and attempt.weigh_cargo():
            return attempt.instance(), attempt.plan()
    raise InputError(
        f"found no season in which {counts.vessels} ships keep the windows of so few orders; "
        "give fewer vessels, more deliveries or products, or wide windows",
        "vessels",
    )


class _PlantedInstance:
    """One attempt at an instance. Where two voyages' orders clash, the next attempt starts afresh."""

    def __init__(
        self, params: Params, rng: random.Random, pickups: int, deliveries: int, products: int, vessels: int
    ) -> None:
        self.params, self.rng = params, rng
        self.products = list(PRODUCTS[:products])
        self.pickups = _named(rng.sample(list(EUROPE), pickups), self._pickup, params.ports)
        coast = sorted(rng.sample(list(BRAZIL), deliveries), key=BRAZIL.__getitem__)
        self.deliveries = _named(coast, self._delivery, params.ports)
        self.vessels = _named([f"V{number + 1}" for number in range(vessels)], self._vessel, params.fleet)
        self.departures: dict[str, list[float]] = defaultdict(list)
        self.cleared: dict[tuple[str, str], list[float]] = defaultdict(list)
        empty = EMPTY_HOLDS[params.products]
        most_pickups = planted_pickups(params, products)
        # Longer or shorter voyages than the paper's move every count of deliveries alike.
        more = params.max_deliveries - max(DELIVERY_COUNTS[params.products])
        delivery_counts = [max(1, count + more) for count in DELIVERY_COUNTS[params.products]]
        holds = [max(2, most_pickups, vessel["holds"] - rng.randint(*empty)) for vessel in self.vessels]
        self.voyages = [
            self._voyage(*parts)
            for parts in zip(
                self.vessels,
                self._distribute(self.pickups, rng.choices(range(1, most_pickups + 1), k=vessels)),
                self._distribute(self.deliveries, rng.choices(delivery_counts, k=vessels)),
                self._distribute(self.products, holds),
                strict=True,
            )
        ]

    def _port(self, most_queue: int, most_operation: int) -> Fields:
        return {
            "queue": self.rng.randint(1, most_queue),
            "operation": self.rng.randint(2, most_operation),
            "cost": 1000 * self.rng.randint(25, 65),
        }

    def _pickup(self) -> Fields:
        return self._port(2, 4) | {"draft": 1000 * self.rng.randint(45, 60)}

    def _delivery(self) -> Fields:
        window_days = {
            side: self.rng.randint(*WINDOW_DAYS[self.params.windows]) for side in ("early", "late")
        }
        draft = 1000 * self.rng.randint(32, 58)
        return self._port(5, 5) | window_days | {"draft": draft, "clearance": self.rng.randint(1, 4)}

    def _vessel(self) -> Fields:
        kilotonnes = self.rng.randint(35, 60)
        return {
            "capacity": 1000 * kilotonnes,
            "min_load": 1000 * self.rng.randint(20, 25),
            "min_lot": 500 * self.rng.randint(8, 11),
            "holds": self.rng.randint(FEWEST_HOLDS, 5),
            "daily_cost": 100 * round(kilotonnes * self.rng.uniform(1.5, 1.9)),
            "demurrage": 500 * self.rng.randint(10, 15),
            "max_pickups": self.params.max_pickups,
            "max_deliveries": self.params.max_deliveries,
        }

    def _distribute(self, items: Sequence[Any], sizes: list[int]) -> list[list[Any]]:
        """A share for each ship, of its size, or larger where every item could not otherwise be in one."""
        shares: list[list[Any]] = [[] for _ in sizes]
        for item, share in zip(self.rng.sample(items, len(items)), cycle(shares)):
            share.append(item)
        for share, size in zip(shares, sizes, strict=True):
            others = [item for item in items if item not in share]
            share += self.rng.sample(others, max(0, min(size, len(items)) - len(share)))
            self.rng.shuffle(share)
        return shares

    def _voyage(
        self, vessel: Fields, pickups: list[Fields], deliveries: list[Fields], products: list[str]
    ) -> _Voyage:
        calls: list[_Call] = []
        for port in pickups + deliveries:
            arrival: float = self.rng.randint(5, 20)
            if calls:
                sailed = _sailing(calls[-1].port["id"], port["id"])
                arrival = calls[-1].departure + sailed + self.rng.randint(0, 2)
            departure = arrival + port["queue"] + port["operation"]
            while any(abs(departure - other) < port["operation"] for other in self.departures[port["id"]]):
                departure += 1
            self.departures[port["id"]].append(departure)
            calls.append(_Call(port, departure))
        return _Voyage(vessel, calls[: len(pickups)], calls[len(pickups) :], products)

    def _pairs(self, ports: int) -> int:
        """How many pairs of a port and a product come up, each with the instance's chance."""
        return sum(
            self.rng.random() < PRODUCT_CHANCE[self.params.products]
            for _ in range(ports * len(self.products))
        )

    def _order(self, call: _Call, name: str) -> None:
        """Let a call unload a product, unless no due day would suit it and the other ships that do."""
        port = call.port
        days = [*self.cleared.get((port["id"], name), ()), call.departure + port["clearance"]]
        if max(days) - min(days) <= port["early"] + port["late"] - 1:
            self.cleared[port["id"], name] = days
            call.cargo[name] = 0

    def choose_orders(self) -> bool:
        """Give each product aboard a delivery and each delivery a product, then add orders by chance."""
        for voyage in self.voyages:
            pairs = list(product(voyage.deliveries, voyage.products))
            self.rng.shuffle(pairs)
            for fresh in (False, True):
                for call, name in pairs:
                    lacking = not call.cargo or all(name not in other.cargo for other in voyage.deliveries)
                    if lacking and fresh != ((call.port["id"], name) in self.cleared):
                        self._order(call, name)
            unloaded = [call.cargo for call in voyage.deliveries]
            if not all(unloaded) or set().union(*unloaded) != set(voyage.products):
                return False
        wanted = self._pairs(len(self.deliveries))
        more = [pair for voyage in self.voyages for pair in product(voyage.deliveries, voyage.products)]
        for call, name in self.rng.sample(more, len(more)):
            if len(self.cleared) < wanted and name not in call.cargo:
                self._order(call, name)
        return True

    def _split(self, tonnes: int, parts: int, least: int) -> list[int]:
        """Random parts in whole hundreds, each at least `least`."""
        weights = [self.rng.expovariate(1) for _ in range(parts)]
        spare = max(0, tonnes - parts * least) / sum(weights)
        return [least + 100 * math.ceil(spare * weight / 100) for weight in weights]

    def weigh_cargo(self) -> bool:
        """False where the least lots of a long voyage overfill its ship."""
        offered: set[tuple[str, str]] = set()
        for voyage in self.voyages:
            vessel = voyage.vessel
            total = self.rng.randint(vessel["min_load"], int(0.85 * vessel["capacity"]))
            lots = self._split(total, len(voyage.products), vessel["min_lot"])
            for source, name, lot in zip(cycle(voyage.pickups), voyage.products, lots):
                if source.cargo:
                    source = next((c for c in voyage.pickups if (c.port["id"], name) in offered), source)
                offered.add((source.port["id"], name))
                unloading = [call for call in voyage.deliveries if name in call.cargo]
                for call, tonnes in zip(unloading, self._split(lot, len(unloading), 1300), strict=True):
                    call.cargo[name] = tonnes
                source.cargo[name] = sum(call.cargo[name] for call in unloading)
            if sum(sum(call.cargo.values()) for call in voyage.pickups) > vessel["capacity"]:
                return False
        return True

    def _moved(self) -> dict[tuple[str, str], int]:
        moved: dict[tuple[str, str], int] = defaultdict(int)
        for voyage in self.voyages:
            for call in voyage.pickups + voyage.deliveries:
                for name, tonnes in call.cargo.items():
                    moved[call.port["id"], name] += tonnes
        return moved

    def _stock_pickups(self) -> None:
        moved, window_days = self._moved(), WINDOW_DAYS[self.params.windows]
        pairs = list(product((port["id"] for port in self.pickups), self.products))
        unused = [pair for pair in pairs if pair not in moved]
        more = self._pairs(len(self.pickups)) - (len(pairs) - len(unused))
        moved |= {pair: self.rng.randint(6000, 20000) for pair in self.rng.sample(unused, max(0, more))}
        for port in self.pickups:
            stock = {name: moved[port["id"], name] for name in self.products if (port["id"], name) in moved}
            port["supply"] = {name: round(stock[name] * self.rng.uniform(1.05, 1.5), -2) for name in stock}
            days = self.departures[port["id"]]
            arrival = math.floor(min(days)) - port["queue"] - port["operation"]
            port["opens"] = max(0, arrival - self.rng.randint(0, window_days[1]))
            port["closes"] = math.ceil(max(days)) + self.rng.randint(0, window_days[1])

    def _place_orders(self) -> None:
        moved = self._moved()
        for port in self.deliveries:
            port["demand"] = {}
            for name in self.products:
                if days := self.cleared.get((port["id"], name)):
                    due = self.rng.randint(
                        math.ceil(max(days)) - port["late"], int(min(days)) + port["early"]
                    )
                    tonnes = round(moved[port["id"], name] * self.rng.uniform(0.8, 1), -2)
                    port["demand"][name] = {"tonnes": tonnes, "due": due}

    def _admit_voyages(self) -> None:
        """Raise drafts and limits on calls to what the plan needs."""
        for voyage in self.voyages:
            for calls in (voyage.pickups, voyage.deliveries[::-1]):
                aboard = 0
                for call in calls:
                    aboard += sum(call.cargo.values())
                    call.port["draft"] = max(call.port["draft"], 1000 * math.ceil(aboard / 1000))
        for ports in (self.pickups, self.deliveries):
            for port in ports:
                port["max_vessels"] = len(self.departures[port["id"]]) + self.rng.randint(0, 1)
            if self.params.ports == "uniform":
                for port, limit in product(ports, ("draft", "max_vessels")):
                    port[limit] = max(other[limit] for other in ports)

    def instance(self) -> Instance:
        self._stock_pickups()
        self._place_orders()
        self._admit_voyages()
        sailing: dict[str, dict[str, float]] = defaultdict(dict)
        for origin, to in combinations((port["id"] for port in self.pickups + self.deliveries), 2):
            sailing[origin][to] = _sailing(origin, to)
        return Instance.model_validate(
            {
                "products": self.products,
                "deviation_cost": 500 * self.rng.randint(3, 6),
                "northbound_cost": 1.5,
                "pickups": self.pickups,
                "deliveries": self.deliveries,
                "sailing": sailing,
                "northbound": [
                    (south["id"], north["id"]) for north, south in combinations(self.deliveries, 2)
                ],
                "vessels": self.vessels,
            }
        )

    def plan(self) -> Fields:
        def written(call: _Call) -> Fields:
            arrival = call.departure - call.port["queue"] - call.port["operation"]
            return {
                "port": call.port["id"],
                "arrival": arrival,
                "departure": call.departure,
                "cargo": call.cargo,
            }

        voyages = [(voyage.vessel["id"], voyage.pickups + voyage.deliveries) for voyage in self.voyages]
        return {"voyages": [{"vessel": ship, "calls": list(map(written, calls))} for ship, calls in voyages]}


def _named(names: list[str], draw: Callable[[], Fields], kind: str) -> list[Fields]:
    shared = draw()
    return [{"id": name} | (shared if kind == "uniform" else draw()) for name in names]


def _sailing(origin: str, destination: str) -> float:
    return abs(OFFSET[origin] - OFFSET[destination])
