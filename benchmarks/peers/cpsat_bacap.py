"""Berths with quay cranes in CP-SAT: rectangles that do not overlap, and a cumulative for the cranes."""

import math
from typing import Any, NamedTuple

from cpsat import Reader, main
from ortools.sat.python import cp_model

RATES = ("speedup_cost", "waiting_cost", "delay_cost", "late_penalty", "position_cost")


class Visit(NamedTuple):
    position: Any
    start: Any
    cranes: Any
    sections: Any
    periods: Any
    cost: Any


def build(instance: dict[str, Any], model: cp_model.CpModel) -> tuple[Reader, float]:
    rates = [instance["crane_cost"], *(ship[rate] for ship in instance["ships"] for rate in RATES)]
    unit = math.gcd(*(round(1000 * rate) for rate in rates)) / 1000 or 1.0
    visits = [new_visit(model, instance, ship, unit) for ship in instance["ships"]]
    periods = [visit.periods for visit in visits]
    model.add_no_overlap_2d([visit.sections for visit in visits], periods)
    model.add_cumulative(periods, [visit.cranes for visit in visits], instance["cranes"])
    # Implied by the rectangles, and it propagates more.
    model.add_cumulative(periods, [ship["length"] for ship in instance["ships"]], instance["quay_length"])
    model.minimize(sum(visit.cost for visit in visits))

    def read(solver: Any) -> dict[str, Any]:
        return {
            "visits": [
                {"ship": ship["id"]} | {key: solver.value(getattr(visit, key)) for key in Visit._fields[:3]}
                for ship, visit in zip(instance["ships"], visits, strict=True)
            ]
        }

    return read, unit


def new_visit(model: Any, instance: dict[str, Any], ship: dict[str, Any], unit: float) -> Visit:
    horizon, quay, eta = instance["horizon"], instance["quay_length"], ship["eta"]
    position = model.new_int_var(0, quay - ship["length"], "")
    start = model.new_int_var(ship.get("est", eta), horizon, "")
    cranes = model.new_int_var(ship["min_cranes"], ship["max_cranes"], "")
    end, stay, early, waited, delay = (model.new_int_var(0, max(horizon, eta), "") for _ in range(5))
    away, late = model.new_int_var(0, quay, ""), model.new_bool_var("")
    model.add_abs_equality(away, position - ship["preferred_position"])
    model.add_max_equality(early, [0, eta - start])
    model.add_max_equality(waited, [0, start - eta])
    model.add_max_equality(delay, [0, end - ship["eft"]])
    model.add(end <= horizon)
    model.add(end <= ship.get("lft", horizon)).only_enforce_if(~late)

    reach = reaches(instance, ship)
    chosen = {way: model.new_bool_var("") for way in reach}
    model.add_exactly_one(chosen.values())
    model.add(cranes == sum(count * on for (count, _), on in chosen.items()))
    model.add(stay == sum(duration * on for (_, duration), on in chosen.items()))
    model.add(away <= sum(reach[way] * on for way, on in chosen.items()))
    work = sum(count * duration * on for (count, duration), on in chosen.items())

    amounts = zip(RATES, (early, waited, delay, late, away), strict=True)
    cost = round(instance["crane_cost"] / unit) * work + sum(
        round(ship[rate] / unit) * n for rate, n in amounts
    )
    sections = model.new_fixed_size_interval_var(position, ship["length"], "")
    return Visit(position, start, cranes, sections, model.new_interval_var(start, stay, end, ""), cost)


def reaches(instance: dict[str, Any], ship: dict[str, Any]) -> dict[tuple[int, int], int]:
    """For each crane count and duration, how far from its preferred position the ship can then lie."""
    preferred = ship["preferred_position"]
    furthest = max(preferred, instance["quay_length"] - ship["length"] - preferred)
    reach = {}
    for cranes in range(ship["min_cranes"], ship["max_cranes"] + 1):
        for away in range(furthest + 1):
            if "handling" in ship:
                duration = ship["handling"][str(cranes)]
            else:
                work = (1 + instance["deviation"] * away) * ship["workload"]
                duration = math.ceil(work / cranes ** instance["interference"] - 1e-9)
            reach[cranes, duration] = away
    return reach


if __name__ == "__main__":
    main(build)
