"""The rules of a stowage plan, and its shifts, moves and instability."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from solvers.core.verdict import Verdict, Violation
from solvers.stowage.model import Call, Instance, Solution, Voyage

Layout = list[list[list[int]]]


class Work(NamedTuple):
    """The containers that one call moves in each bay."""

    discharge: list[int]
    load: list[int]


def check(instance: Instance, solution: Solution) -> Verdict:
    violations, details = inspect(instance, solution.calls)
    if not details:
        return Verdict(None, violations)
    weights = instance.weights
    objective = weights.shifts * details["shifts"] + weights.instability * details["instability"]
    return Verdict(objective, violations, details)


def inspect(voyage: Voyage, calls: Sequence[Call]) -> tuple[list[Violation], dict[str, float]]:
    """The broken rules, and `shifts`, `moves` and `instability` unless the calls have the wrong shape."""
    if misshapen := [*_every_port(voyage, calls), *_ship_shape(voyage, calls)]:
        return misshapen, {}
    violations = []
    shifts, instability = 0, 0.0
    for arrival, call in arrivals(voyage, calls):
        violations += [*_stack_faults(voyage, arrival, call), *_cargo_count(voyage, call)]
        shifts += call_shifts(arrival, call)
        instability += call_instability(voyage, call)
    moves = sum(sum(work.discharge) + sum(work.load) for work in work_by_bay(voyage, calls))
    return violations, {"shifts": shifts, "moves": moves, "instability": instability}


def arrivals(voyage: Voyage, calls: Sequence[Call]) -> Iterator[tuple[Layout, Call]]:
    """Each call with the layout in which the ship arrives."""
    empty: Layout = [[[]] * voyage.stacks] * voyage.bays
    return zip([empty, *(call.layout for call in calls)], calls, strict=False)


def work_by_bay(voyage: Voyage, calls: Sequence[Call]) -> list[Work]:
    """The moves of each call by phase and bay. The calls must have the ship's shape."""

    def above(layout: Layout, kept: list[list[int]]) -> list[int]:
        return [sum(map(len, bay)) - sum(staying) for bay, staying in zip(layout, kept, strict=True)]

    return [
        Work(above(arrival, call.kept), above(call.layout, call.kept))
        for arrival, call in arrivals(voyage, calls)
    ]


def call_shifts(arrival: Layout, call: Call) -> int:
    return sum(
        destination != call.port
        for bay, kept in zip(arrival, call.kept, strict=True)
        for stack, staying in zip(bay, kept, strict=True)
        for destination in stack[staying:]
    )


def call_instability(voyage: Voyage, call: Call) -> float:
    """After the discharge and after the loading. The empty ship at either end of the voyage adds nothing."""
    if call.port == voyage.ports:
        return 0.0
    discharged = call.kept if call.port > 1 else []
    loaded = [list(map(len, bay)) for bay in call.layout]
    return sum(bay_instability(voyage, heights) for heights in discharged + loaded)


def bay_instability(voyage: Voyage, heights: Sequence[int]) -> float:
    """The squared distance from the containers' centre of mass to the bay's centre."""
    count = sum(heights)
    up = across = 0.0
    if count > 0:
        up = sum(height * height / 2 for height in heights) / count
        across = sum(height * (stack + 0.5) for stack, height in enumerate(heights)) / count
    return (up - voyage.tiers / 2) ** 2 + (across - voyage.stacks / 2) ** 2


def _every_port(voyage: Voyage, calls: Sequence[Call]) -> Iterator[Violation]:
    if len(calls) != voyage.ports:
        yield Violation("every-port", f"the plan has {len(calls)} calls for {voyage.ports} ports")
        return
    for port, call in enumerate(calls, start=1):
        if call.port != port:
            yield Violation("every-port", f"call {port} is at port {call.port}, and should be at port {port}")


def _ship_shape(voyage: Voyage, calls: Sequence[Call]) -> Iterator[Violation]:
    for call in calls:
        for name in ("kept", "layout"):
            bays = getattr(call, name)
            if len(bays) != voyage.bays:
                cause = f"{name} has {len(bays)} bays, and the ship has {voyage.bays}"
                yield Violation("ship-shape", f"port {call.port}: {cause}")
                continue
            for number, bay in enumerate(bays, start=1):
                if len(bay) != voyage.stacks:
                    cause = f"{name} has {len(bay)} stacks, and the ship has {voyage.stacks}"
                    yield Violation("ship-shape", f"port {call.port}, bay {number}: {cause}")


def _stack_faults(voyage: Voyage, arrival: Layout, call: Call) -> Iterator[Violation]:
    for bay, stacks in enumerate(zip(arrival, call.kept, call.layout, strict=True), start=1):
        for stack, (before, kept, after) in enumerate(zip(*stacks, strict=True), start=1):
            for rule, cause in _faults_of_one(before, kept, after, call.port, voyage.tiers):
                yield Violation(rule, f"port {call.port}, bay {bay}, stack {stack}: {cause}")


def _faults_of_one(
    before: list[int], kept: int, after: list[int], port: int, tiers: int
) -> Iterator[tuple[str, str]]:
    if not 0 <= kept <= min(len(before), len(after)):
        yield "kept-in-place", f"keeps {kept}, with {len(before)} on arrival and {len(after)} on leaving"
    elif before[:kept] != after[:kept]:
        yield "kept-in-place", f"the kept containers arrive as {before[:kept]} and leave as {after[:kept]}"
    if kept > 0 and port in before[:kept]:
        yield "discharged", f"the container in tier {before.index(port) + 1} is for this port, and is kept"
    if len(after) > tiers:
        yield "stack-height", f"{len(after)} containers stand in {tiers} tiers"


def _cargo_count(voyage: Voyage, call: Call) -> Iterator[Violation]:
    aboard = Counter(chain.from_iterable(chain.from_iterable(call.layout)))
    due = {
        port: sum(row[port - 1] for row in voyage.transport[: call.port])
        for port in range(call.port + 1, voyage.ports + 1)
    }
    for port in sorted(aboard.keys() | due.keys()):
        if aboard[port] != due.get(port, 0):
            cause = f"{aboard[port]} containers for port {port}, and the matrix says {due.get(port, 0)}"
            yield Violation("cargo-count", f"the ship leaves port {call.port} with {cause}")
