"""The generator's settings, and the counts of ports, products and ships that follow from them."""

import math
import random
from typing import Literal, NamedTuple

from pydantic import Field

from solvers.core.errors import InputError
from solvers.core.schema import Form, Whole

# The paper's ranges of pickups, deliveries, products and vessels.
SIZES = {
    "small": ((2, 4), (3, 5), (5, 8), (3, 4)),
    "medium": ((3, 5), (4, 7), (6, 10), (4, 5)),
    "large": ((4, 6), (5, 10), (8, 12), (4, 7)),
}
PRODUCTS = ("urea", "can", "an", "as", "map", "dap", "tsp", "ssp", "mop", "sop", "npk", "cn")
# Rough days of sailing from the middle of the Atlantic. Brazil's ports run from north to south.
EUROPE = {"ANR": 10.0, "RTM": 10.5, "HAM": 11.5, "HER": 12.0, "KLJ": 13.0, "RIX": 14.0, "LED": 15.0}
BRAZIL = {"ITQ": 5.0, "FOR": 6.0, "REC": 7.0, "MCZ": 7.5, "ARA": 8.5, "VIX": 10.0, "RIO": 11.0}
BRAZIL |= {"SSZ": 11.5, "PNG": 12.0, "SFS": 12.5, "IMB": 13.0, "RIG": 14.0}
# The fewest holds of a generated ship. Each can count on this many products, and so on as many pickups.
FEWEST_HOLDS = 3
# More ships than this, all sailing within the same weeks, queue past the windows of their orders.
MOST_VESSELS = 20


class Params(Form):
    size: Literal["small", "medium", "large"] = Field(
        "small", description="how many ports, products and ships"
    )
    fleet: Literal["uniform", "mixed"] = Field("mixed", description="whether all ships are alike")
    ports: Literal["uniform", "mixed"] = Field("mixed", description="whether all ports of a kind are alike")
    windows: Literal["wide", "tight"] = Field("wide", description="how much room the time windows leave")
    products: Literal["sparse", "dense"] = Field(
        "sparse", description="a port has a product with chance 0.2, or 0.4"
    )
    pickups: Whole | None = Field(
        None, ge=1, le=len(EUROPE), description="pickup ports; by default from size"
    )
    deliveries: Whole | None = Field(
        None, ge=1, le=len(BRAZIL), description="delivery ports; by default from size"
    )
    product_count: Whole | None = Field(
        None, ge=1, le=len(PRODUCTS), description="products; by default from size"
    )
    vessels: Whole | None = Field(None, ge=1, le=MOST_VESSELS, description="ships; by default from size")
    max_pickups: Whole = Field(2, ge=1, le=len(EUROPE), description="the most pickups of a voyage")
    max_deliveries: Whole = Field(3, ge=1, le=len(BRAZIL), description="the most deliveries of a voyage")


class Counts(NamedTuple):
    pickups: int
    deliveries: int
    product_count: int
    vessels: int


def planted_pickups(params: Params, products: int) -> int:
    """The most pickups of a planted voyage, which loads another product at each."""
    return min(params.max_pickups, FEWEST_HOLDS, products)


def draw_counts(params: Params, rng: random.Random) -> Counts:
    """Take the counts that are given and draw the others, so that the ships can serve every port and product.

    Args:
        params: The generator's settings.
        rng: The instance's random numbers.

    Returns:
        The counts. One that was drawn leaves its range only where those given force it to.

    Raises:
        InputError: The given ships are too few for another given count.
    """
    drawn = Counts(*(rng.randint(*span) for span in SIZES[params.size]))
    counts = {name: getattr(params, name) or count for name, count in drawn._asdict().items()}
    for name in ("product_count", "pickups", "deliveries"):
        for_each_ship = {
            "product_count": FEWEST_HOLDS,
            "pickups": planted_pickups(params, counts["product_count"]),
            "deliveries": params.max_deliveries,
        }[name]
        needed = math.ceil(counts[name] / for_each_ship)
        if params.vessels is None:
            counts["vessels"] = max(counts["vessels"], needed)
        elif getattr(params, name) is None:
            counts[name] = min(counts[name], params.vessels * for_each_ship)
        elif params.vessels < needed:
            cause = f"{name}={counts[name]} needs at least {needed} vessels, at {for_each_ship} for each"
            raise InputError(f"{cause}, got {params.vessels}", "vessels")
    return Counts(**counts)
