"""Why an instance has no plan: the ships, and the rules that clash.

A rule *takes part* in a clash if the ships have no plan with it, and have one without it. Such rules and
ships are found by a deletion filter: each is dropped in turn, and for good if the clash stays.
"""

from collections.abc import Callable, Sequence

from solvers.berth.methods.common.availability import Availability
from solvers.berth.model import Instance, Ship
from solvers.core.search import Search

# The fields that state each rule, on the instance, a berth and a ship. What a user can change most easily
# comes last, since the filter keeps the last of two rules that would each do.
_FIELDS: dict[str, tuple[tuple[str, ...], ...]] = {
    "now": (("now",), (), ()),
    "overlap": (("buffer",), (), ()),
    "tide": ((), (), ("tide",)),
    "closure": ((), ("closures",), ()),
    "berth-hours": ((), ("opens", "closes"), ()),
    "fit": ((), (), ("length", "draft", "cargo")),
    "deadline": ((), (), ("deadline",)),
    "pinned": ((), (), ("berth", "start")),
}
_MEANINGS = {
    "now": "nothing new starts before now",
    "overlap": "the buffer between ships",
    "tide": "the tide windows",
    "closure": "the berths' closures",
    "berth-hours": "the berths' hours",
    "fit": "length, draft and cargo",
    "deadline": "the deadlines",
    "pinned": "the given berths and starts",
}
# A longer list of ships or of clashes would not be read.
_MOST_NAMED = 12
_MOST_CLASHES = 5


def proven_infeasible(instance: Instance, search: Search) -> bool:
    """Whether some ship fits nowhere beside the fixed ships alone. If so, report that there is no plan.

    Other ships can only take berth time away, so such a ship fits in no plan.
    """
    stranded = _stranded(instance)
    if stranded:
        more = len(stranded) - _MOST_CLASHES
        causes = dict.fromkeys(_explain(instance, ship) for ship in stranded[:_MOST_CLASHES])
        search.infeasible("; ".join(causes) + (f" (and {more} more ships)" if more > 0 else ""))
    return bool(stranded)


def describe_clash(instance: Instance, ships: Sequence[Ship], has_no_plan: Callable[[Instance], bool]) -> str:
    """Name the fewest of `ships`, and of the rules, for which `has_no_plan` still holds."""
    clash = instance.model_copy(update={"ships": list(ships)})
    chunk = len(ships)
    while chunk > 1:
        chunk, first = (chunk + 1) // 2, 0
        while first < clash.size:
            fewer = clash.model_copy(update={"ships": clash.ships[:first] + clash.ships[first + chunk :]})
            if fewer.ships and has_no_plan(fewer):
                clash = fewer
            else:
                first += chunk
    rules = []
    for rule in _FIELDS:
        if (relaxed := _without(clash, rule)) != clash and not has_no_plan(relaxed):
            rules.append(rule)
        else:
            clash = relaxed
    return _sentence(clash, rules)


def _stranded(instance: Instance) -> list[Ship]:
    availability = Availability(instance)
    fixed = [ship for ship in instance.ships if ship.fixed and availability.reserve(ship) is None]
    return fixed + [s for s in instance.ships if not s.fixed and next(availability.windows(s), None) is None]


def _explain(instance: Instance, ship: Ship) -> str:
    if ship.handling == {}:
        return f"no berth can take ship {ship.id!r}"
    return describe_clash(
        instance,
        [other for other in instance.ships if other.fixed or other is ship],
        lambda part: any(other.id == ship.id for other in _stranded(part)),
    )


def _without(instance: Instance, rule: str) -> Instance:
    own, of_berths, of_ships = (
        {name: 0 if name == "opens" else None for name in names} for names in _FIELDS[rule]
    )
    berths = [berth.model_copy(update=of_berths) for berth in instance.berths]
    ships = [ship.model_copy(update=of_ships) for ship in instance.ships]
    return instance.model_copy(update=own | {"berths": berths, "ships": ships})


def _sentence(clash: Instance, rules: list[str]) -> str:
    names = [repr(ship.id) + _particulars(clash, ship) for ship in clash.ships[:_MOST_NAMED]]
    names += [f"{clash.size - _MOST_NAMED} more"] * (clash.size > _MOST_NAMED)
    who = f"ship {names[0]} cannot be served at any berth"
    if clash.size > 1:
        who = f"ships {_listed(names)} cannot {'both' if clash.size == 2 else 'all'} be served"
    named = [f"{rule} ({_MEANINGS[rule]})" for rule in reversed(rules)]
    if clash.size > 1 and "overlap" not in rules:
        named.append("overlap (one ship at a time at a berth)")
    return f"{who} under the rule{'s' * (len(named) > 1)} {_listed(named or ['berth-allowed'])}"


def _particulars(clash: Instance, ship: Ship) -> str:
    """The ship's own values in the rules that are left."""
    values = {
        "length": ship.length and f"{ship.length:g}",
        "draft": ship.draft and f"{ship.draft:g}",
        "cargo": ", ".join(ship.cargoes),
        "tide": ship.tide,
        "berth": ship.berth and repr(ship.berth),
        "arrival": clash.when(ship.arrival) if ship.start is not None and ship.start < ship.arrival else None,
        "start": None if ship.start is None else clash.when(ship.start),
        "deadline": None if ship.deadline is None else clash.when(ship.deadline),
    }
    told = ", ".join(f"{name} {value}" for name, value in values.items() if value)
    return f" ({told})" if told else ""


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
