"""Small instances, written with only what sets them apart."""

from solvers.routing import PROBLEM


def pickup(name, supply, **changes):
    port = {"id": name, "supply": supply, "opens": 0, "closes": 10, "queue": 1, "operation": 2}
    return port | {"draft": 60000, "cost": 40000, "max_vessels": 2} | changes


def delivery(name, orders, **changes):
    """`orders` gives each product's tonnes and due day."""
    demand = {product: {"tonnes": tonnes, "due": due} for product, (tonnes, due) in orders.items()}
    port = {"id": name, "demand": demand, "early": 3, "late": 3, "clearance": 1, "queue": 1, "operation": 2}
    return port | {"draft": 60000, "cost": 50000, "max_vessels": 2} | changes


def vessel(name, **changes):
    ship = {"id": name, "capacity": 40000, "min_load": 10000, "min_lot": 4000, "holds": 2}
    return ship | {"daily_cost": 9000, "demurrage": 6000, "max_pickups": 2, "max_deliveries": 3} | changes


def fields(pickups, deliveries, vessels, **changes):
    """A crossing takes 5 days, and a leg along either coast 1."""
    sailing = {
        origin["id"]: {
            to["id"]: 1 if ("supply" in origin) == ("supply" in to) else 5
            for to in pickups + deliveries
            if to is not origin
        }
        for origin in pickups + deliveries
    }
    costs = {
        "problem": "routing",
        "products": ["urea", "map"],
        "deviation_cost": 2000,
        "northbound_cost": 1.5,
    }
    return (
        costs
        | {"pickups": pickups, "deliveries": deliveries, "sailing": sailing, "vessels": vessels}
        | changes
    )


def build(pickups, deliveries, vessels, **changes):
    return PROBLEM.instance(fields(pickups, deliveries, vessels, **changes))


def routes_of(plan):
    return sorted([call["port"] for call in voyage["calls"]] for voyage in plan["voyages"])
