"""Choose the lots of cargo that earn the most within a ship's weight and volume. A solution lists them."""

import json

import numpy as np

import quaylab


def read(path):
    """`revenue` has a number for each lot, `needs` a row for each capacity, and `capacity` the limits."""
    return {name: np.array(value) for name, value in json.loads(path.read_text()).items()}


def check(ship, lots):
    if len(set(lots)) < len(lots) or not set(lots) <= set(range(size(ship))):
        raise quaylab.BrokenRule("lots", "a lot is unknown, or is taken twice")
    if (ship["needs"][:, lots].sum(axis=1) > ship["capacity"]).any():
        raise quaylab.BrokenRule("capacity", "the lots do not fit")
    return ship["revenue"][lots].sum()


def decode(ship, keys):
    """Take each lot that still fits, in the order of the keys."""
    lots, room = [], ship["capacity"]
    for lot in np.argsort(keys):
        if (ship["needs"][:, lot] <= room).all():
            lots.append(lot)
            room = room - ship["needs"][:, lot]
    return sorted(lots)


def generate(seed, lots: int = 30):
    random = np.random.default_rng(seed)
    needs = random.integers(5, 100, (2, lots))
    revenue = needs.sum(axis=0) + random.integers(0, 60, lots)
    return {"revenue": revenue, "needs": needs, "capacity": needs.sum(axis=1) // 3}


def plot(ship, lots):
    from matplotlib.figure import Figure

    axes = Figure(figsize=(6, 4), layout="constrained").subplots()
    axes.scatter(*ship["needs"], s=ship["revenue"], color="lightgrey", label="left")
    axes.scatter(*ship["needs"][:, lots], s=ship["revenue"][lots], label="taken")
    axes.set(xlabel="Weight", ylabel="Volume")
    axes.figure.legend(loc="outside right upper")
    return axes.figure


def size(ship):
    return len(ship["revenue"])


quaylab.Problem(
    "knapsack",
    sense="max",
    read=read,
    check=check,
    keys=size,
    decode=decode,
    generate=generate,
    plot=plot,
    size=size,
    size_unit="lots",
)


@quaylab.method("knapsack")
def mip(ship, params, search):
    """A binary variable for each lot, and a row for each capacity."""
    model = quaylab.engines.Model()
    taken = model.binaries(size(ship), cost=ship["revenue"])
    for needs, capacity in zip(ship["needs"], ship["capacity"], strict=True):
        model.rows(taken, needs, upper=capacity)
    quaylab.engines.solve_mip(model, search, lambda values: np.flatnonzero(values[taken]))


@quaylab.method("knapsack", deterministic=True)
def greedy(ship, params, search):
    """The lots that earn the most for what they need come first."""
    return decode(ship, -ship["revenue"] / ship["needs"].sum(axis=0))
