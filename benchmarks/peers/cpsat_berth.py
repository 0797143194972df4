"""Berth allocation in CP-SAT: an optional interval for each ship and berth, and no overlap at a berth."""

import math
from fractions import Fraction
from typing import Any

from cpsat import Reader, main
from ortools.sat.python import cp_model


def build(instance: dict[str, Any], model: cp_model.CpModel) -> tuple[Reader, float]:
    ships, berths = instance["ships"], instance["berths"]
    stays = [handling_times(ship, berths) for ship in ships]
    ready = max(*(ship["arrival"] for ship in ships), *(berth["opens"] for berth in berths))
    horizon = ready + sum(max(stay.values()) for stay in stays)
    weights = [Fraction(ship["weight"]).limit_denominator(1000) for ship in ships]
    parts = math.lcm(*(weight.denominator for weight in weights))

    intervals: dict[str, list[Any]] = {berth["id"]: [] for berth in berths}
    visits, costs = [], []
    for ship, stay, weight in zip(ships, stays, weights, strict=True):
        due = ship.get("deadline", horizon)
        start = model.new_int_var(ship["arrival"], due, "")
        at = {name: model.new_bool_var("") for name in stay}
        handling = model.new_int_var_from_domain(cp_model.Domain.from_values(list(stay.values())), "")
        model.add_exactly_one(at.values())
        model.add(handling == sum(time * at[name] for name, time in stay.items()))
        for berth in (berth for berth in berths if berth["id"] in stay):
            name, time = berth["id"], stay[berth["id"]]
            model.add(start >= berth["opens"]).only_enforce_if(at[name])
            model.add(start + time <= min(due, berth.get("closes", horizon))).only_enforce_if(at[name])
            intervals[name].append(model.new_optional_fixed_size_interval_var(start, time, at[name], ""))
        spent = start - ship["arrival"] + (handling if instance["objective"] == "service" else 0)
        costs.append(int(weight * parts) * spent)
        visits.append((ship["id"], start, at))
    for line in intervals.values():
        model.add_no_overlap(line)
    model.minimize(sum(costs))

    def read(solver: Any) -> dict[str, Any]:
        return {
            "visits": [
                {"ship": ship, "berth": name, "start": solver.value(start)}
                for ship, start, at in visits
                for name in at
                if solver.value(at[name])
            ]
        }

    return read, instance.get("clock", {}).get("minutes", 60) / 60 / parts


def handling_times(ship: dict[str, Any], berths: list[dict[str, Any]]) -> dict[str, int]:
    handling = ship["handling"]
    return handling if isinstance(handling, dict) else {berth["id"]: handling for berth in berths}


if __name__ == "__main__":
    main(build)
