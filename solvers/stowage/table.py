"""A plan as a table: a row for each call, or for a spreadsheet a row for each container on each leg."""

from collections.abc import Iterator
from typing import Any

from solvers.stowage.check import arrivals, call_instability, call_shifts, work_by_bay
from solvers.stowage.model import Solution, Voyage


def rows(instance: Voyage, solution: Solution) -> Iterator[dict[str, Any]]:
    works = work_by_bay(instance, solution.calls)
    for (arrival, call), work in zip(arrivals(instance, solution.calls), works, strict=True):
        shifts = call_shifts(arrival, call)
        yield {
            "port": call.port,
            "discharged": sum(work.discharge) - shifts,
            "shifts": shifts,
            "loaded": sum(work.load) - shifts,
            "moves": sum(work.discharge) + sum(work.load),
            "aboard": sum(len(stack) for bay in call.layout for stack in bay),
            "instability": round(call_instability(instance, call), 4),
        }


def sheet_rows(instance: Voyage, solution: Solution) -> Iterator[dict[str, Any]]:
    """`kept` tells a container that stayed in its slot from one that was loaded at this port."""
    for call in solution.calls:
        for bay, (stacks, kept) in enumerate(zip(call.layout, call.kept, strict=True), start=1):
            for stack, (destinations, staying) in enumerate(zip(stacks, kept, strict=True), start=1):
                for tier, destination in enumerate(destinations, start=1):
                    slot = {"port": call.port, "bay": bay, "stack": stack, "tier": tier}
                    yield slot | {"destination": destination, "kept": tier <= staying}
