"""The JSON forms of a routing instance and its plan."""

from collections.abc import Collection, Iterable
from typing import Annotated, Literal

from pydantic import Field, model_validator

from solvers.core.errors import InputError, unknown
from solvers.core.problem import InstanceForm
from solvers.core.schema import Form, Id, Real, Whole, require_unique

# These limits lie far above the paper's sizes, and keep the arrays over ships and pairs of ports small.
MOST_PORTS = 100
MOST_PRODUCTS = 100
MOST_VESSELS = 100

Days = Annotated[Real, Field(ge=0, le=10**5)]
Tonnes = Annotated[Real, Field(ge=0, le=10**9)]
Money = Annotated[Real, Field(ge=0, le=10**9)]
Count = Annotated[Whole, Field(ge=1)]


class Port(Form):
    id: Id
    queue: Days
    operation: Days
    draft: Tonnes
    cost: Money
    max_vessels: Whole = Field(ge=0)


class Pickup(Port):
    supply: dict[Id, Tonnes]
    opens: Days
    closes: Days


class Order(Form):
    tonnes: Tonnes
    due: Days


class Delivery(Port):
    demand: dict[Id, Order]
    early: Days
    late: Days
    clearance: Days


class Vessel(Form):
    id: Id
    capacity: Tonnes
    min_load: Tonnes
    min_lot: Tonnes
    holds: Count
    daily_cost: Money
    demurrage: Money
    max_pickups: Count
    max_deliveries: Count


class Instance(InstanceForm):
    problem: Literal["routing"] = "routing"
    products: list[Id] = Field(min_length=1, max_length=MOST_PRODUCTS)
    deviation_cost: Money
    northbound_cost: Money = 0.0
    pickups: list[Pickup] = Field(min_length=1, max_length=MOST_PORTS)
    deliveries: list[Delivery] = Field(min_length=1, max_length=MOST_PORTS)
    sailing: dict[Id, dict[Id, Days]]
    northbound: list[tuple[Id, Id]] = Field(default_factory=list, max_length=(2 * MOST_PORTS) ** 2)
    vessels: list[Vessel] = Field(min_length=1, max_length=MOST_VESSELS)

    @property
    def size(self) -> int:
        return sum(len(port.demand) for port in self.deliveries)

    @property
    def ports(self) -> list[Pickup | Delivery]:
        return [*self.pickups, *self.deliveries]

    def sailing_time(self, origin: str, destination: str) -> float | None:
        """None where the leg cannot be sailed."""
        back = self.sailing.get(destination, {}).get(origin)
        return self.sailing.get(origin, {}).get(destination, back)

    @model_validator(mode="after")
    def _consistent(self) -> "Instance":
        require_unique(self.products, "products")
        require_unique((port.id for port in self.pickups), "pickups")
        require_unique((port.id for port in self.deliveries), "deliveries")
        require_unique((vessel.id for vessel in self.vessels), "vessels")
        self._check_ports()
        self._check_legs()
        for index, vessel in enumerate(self.vessels):
            for field in ("min_load", "min_lot"):
                if (least := getattr(vessel, field)) > vessel.capacity:
                    cause = f"{field} is {least:,.10g}, above the capacity of {vessel.capacity:,.10g}"
                    raise InputError(cause, f"vessels[{index}] ({vessel.id!r})")
        return self

    def _check_ports(self) -> None:
        for index, pickup in enumerate(self.pickups):
            place = f"pickups[{index}] ({pickup.id!r})"
            _require_known("product", pickup.supply, self.products, f"{place}.supply")
            if pickup.closes < pickup.opens:
                raise InputError(f"closes at {pickup.closes:g}, before it opens at {pickup.opens:g}", place)
        for index, delivery in enumerate(self.deliveries):
            place = f"deliveries[{index}] ({delivery.id!r})"
            _require_known("product", delivery.demand, self.products, f"{place}.demand")
            if any(delivery.id == pickup.id for pickup in self.pickups):
                raise InputError("this id is already that of a pickup; a port either loads or unloads", place)

    def _check_legs(self) -> None:
        known = dict.fromkeys(port.id for port in self.ports)
        _require_known("port", self.sailing, known, "sailing")
        for origin, times in self.sailing.items():
            _require_known("port", times, known, f"sailing.{origin}")
        for index, leg in enumerate(self.northbound):
            _require_known("port", leg, known, f"northbound[{index}]")


def _require_known(kind: str, names: Iterable[str], known: Collection[str], place: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(unknown(kind, name, known), place)


class Call(Form):
    port: Id
    arrival: Real
    departure: Real
    cargo: dict[Id, Real] = Field(default_factory=dict)


class Voyage(Form):
    vessel: Id
    calls: list[Call] = Field(max_length=10 * MOST_PORTS)


class Solution(Form):
    voyages: list[Voyage] = Field(max_length=10 * MOST_VESSELS)
