"""Results and verdicts for a person to read. Users' text is never taken for markup."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from quaylab.cli.streams import printable
from solvers.core.problem import InstanceForm, Problem
from solvers.core.result import Result, Status
from solvers.core.sense import sign
from solvers.core.units import format_duration
from solvers.core.verdict import Verdict
from solvers.io.writing import as_table, moment_text

MOST_ROWS = 300
MOST_VIOLATIONS = 50
_WIDEST_DETAIL = 200


def print_result(problem: Problem, instance: InstanceForm, result: Result) -> None:
    """The plan, then what is known of it: the last lines are those that stay on the screen."""
    has_plan = result.solution is not None and result.objective is not None
    as_text = has_plan and not _print_plan(problem.rows(instance, result.solution)) and not problem.package
    size = f", {instance.size:,} {problem.size_unit}" if instance.size or problem.package else ""
    facts = {
        "problem": f"{problem.name}{' (maximised)' * (problem.sense == 'max')}{size}",
        "method": result.method,
        "status": result.status.value,
        "objective": result.objective,
        "bound": _bound_text(result),
        "time": _time_text(result),
        "message": result.message,
    }
    solution = {"solution": json.dumps(result.solution, ensure_ascii=False)} if as_text else {}
    _print_facts(facts, {**result.details, **solution})


def print_verdict(verdict: Verdict) -> None:
    violations = verdict.violations
    if violations:
        print_table(["rule", "violation"], [[v.rule, v.message] for v in violations[:MOST_VIOLATIONS]])
        if len(violations) > MOST_VIOLATIONS:
            print(f"… and {len(violations) - MOST_VIOLATIONS:,} more, which --json lists.")
        print()
    count = f"{len(violations):,} violation{'s' * (len(violations) != 1)}"
    plan = "feasible" if verdict.feasible else f"not feasible: {count}"
    _print_facts({"plan": plan, "objective": verdict.objective}, verdict.details)


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Aligned columns, numbers to the right. No cell is cut or folded, so a row stays one line in a pipe."""
    texts = [[cell_text(value) for value in row] for row in [header, *rows]]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    numeric = [all(isinstance(row[i], int | float | None) for row in rows) for i in range(len(header))]

    def line(cells: Sequence[str]) -> str:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True))
        padded = (g + c if right else c + g for c, g, right in zip(cells, gaps, numeric, strict=True))
        return "  ".join(padded).rstrip()

    print_heading(line(texts[0]))
    for cells in texts[1:]:
        print(line(cells))


def print_heading(text: str) -> None:
    Console(file=sys.stdout, soft_wrap=True).print(Text(text, style="bold"))


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.3g}" if 0 < abs(value) < 0.01 else f"{value + 0.0:.4f}".rstrip("0").rstrip(".")
    if isinstance(value, datetime):
        return moment_text(value)
    if isinstance(value, Mapping):
        return ", ".join(f"{cell_text(key)} {cell_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(cell_text, value))}]"
    return printable(value).replace("\n", " ")


def _print_plan(rows: Iterable[dict[str, Any]]) -> bool:
    """Returns whether there was a row to print."""
    remaining = iter(rows)
    header, *shown = as_table(islice(remaining, MOST_ROWS))
    if not shown:
        return False
    print_table(header, shown)
    if more := sum(1 for _ in remaining):
        print(f"… and {more:,} more rows, which --out plan.csv writes.")
    print()
    return True


def _print_facts(facts: Mapping[str, Any], details: Mapping[str, Any]) -> None:
    lines = [(name, cell_text(value)) for name, value in facts.items() if value is not None]
    for name, value in details.items():
        if text := cell_text(value):
            lines.append((cell_text(name), text[:_WIDEST_DETAIL] + "…" * (len(text) > _WIDEST_DETAIL)))
    width = max(len(name) for name, _ in lines)
    for name, text in lines:
        print(f"{name:<{width}}  {text}")


def _bound_text(result: Result) -> str | None:
    if result.bound is None:
        return None
    if not result.objective or result.status == Status.OPTIMAL:
        return cell_text(result.bound)
    gap = sign(result.sense) * (result.objective - result.bound) / abs(result.objective)
    return f"{cell_text(result.bound)} (gap {gap + 0.0:.2%})"


def _time_text(result: Result) -> str:
    spent = format_duration(round(result.seconds, 4))
    if result.time_to_best is None:
        return spent
    return f"{spent} (best plan after {format_duration(round(result.time_to_best, 4))})"
