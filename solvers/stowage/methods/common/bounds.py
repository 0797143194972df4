"""A lower bound on the objective, from the instability that no plan avoids."""

from solvers.stowage.model import Instance


def empty_bay_bound(instance: Instance) -> float:
    """The cost of the bays that must stand empty, because fewer containers than bays are aboard.

    A container fills only one bay, and a shift only lowers the count after a discharge. An empty bay has its
    centre of mass in a corner, which costs (tiers² + stacks²) / 4, and no other term is negative.
    """
    loads = instance.loads[:-1]
    staying = [load - sum(row) for load, row in zip(loads[1:], instance.transport[1:], strict=False)]
    empty = sum(max(0, instance.bays - count) for count in loads + staying)
    return instance.weights.instability * empty * (instance.tiers**2 + instance.stacks**2) / 4
