"""A plan as a table: a row for each call."""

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
