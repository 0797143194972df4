"""Results and plans as HTML, for a notebook. Users' text is never taken for markup."""

import base64
import io
import json
from collections.abc import Iterable, Mapping
from html import escape
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solvers.core.problem import InstanceForm, Problem
    from solvers.core.result import Result

# A longer plan would push the next cell off the screen. All of it is in `solution`.
_MOST_ROWS = 20
_MOST_CHARACTERS = 600
# The picture of a larger instance takes many seconds, and is left to `quaylab.plot`.
_LARGEST_DRAWN = 2000


def result_html(
    result: "Result",
    subject: "tuple[Problem, InstanceForm] | None",
    labels: Mapping[str, Any] | None = None,
    stored: Path | None = None,
) -> str:
    """With its problem and instance, the `subject`, the plan is shown in the problem's own way.

    Without them, `stored` is a picture of it that was drawn earlier.
    """
    names = ("problem", "method", "status", "objective", "bound")
    values = {**(labels or {}), **{name: getattr(result, name) for name in names}}
    parts = [facts(values | {"seconds": round(result.seconds, 4), "message": result.message})]
    parts += [facts(result.details)] * bool(result.details)
    if result.solution is None:
        return page(*parts)
    if subject is None or result.status not in ("optimal", "feasible"):
        return page(
            *parts, _image(stored.read_bytes(), stored.suffix) if stored else "", plan(result.solution)
        )
    problem, instance = subject
    if problem.code.draws and instance.size <= _LARGEST_DRAWN:
        parts.append(_image(png(problem.plot(instance, result.solution)), ".png"))
    return page(*parts, plan(result.solution, problem.rows(instance, result.solution)))


def page(*parts: str) -> str:
    """The classes keep a notebook from reading the text between two dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines)


def facts(values: Mapping[str, Any]) -> str:
    """A row for each name that has a value."""
    left = 'style="text-align: left; white-space: pre-wrap"'
    rows = (
        f"<tr><th {left}>{_text(name)}</th><td {left}>{_text(value)}</td></tr>"
        for name, value in values.items()
        if value is not None
    )
    return f"<table>{''.join(rows)}</table>"


def plan(solution: Any, rows: Iterable[Mapping[str, Any]] = ()) -> str:
    """As its problem's `rows`, if it has any, or else as its JSON value allows."""
    if table := _table(rows):
        return table
    if isinstance(solution, dict):
        tables = {name: _table(part) for name, part in solution.items() if _is_table(part)}
        return facts({name: part for name, part in solution.items() if name not in tables}) + "".join(
            tables.values()
        )
    return _table(solution) if _is_table(solution) else facts({"solution": solution})


def png(figure: Any) -> bytes:
    with io.BytesIO() as file:
        figure.savefig(file, format="png", dpi=90, bbox_inches="tight")
        return file.getvalue()


def _image(content: bytes, suffix: str) -> str:
    source = (
        f"data:image/{'svg+xml' if suffix == '.svg' else 'png'};base64,{base64.b64encode(content).decode()}"
    )
    return f'<img alt="The plan" style="max-width: 100%" src="{source}">'


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _table(rows: Iterable[Mapping[str, Any]]) -> str:
    remaining = iter(rows)
    shown = list(islice(remaining, _MOST_ROWS))
    if not shown:
        return ""
    names = list(dict.fromkeys(name for row in shown for name in row))
    head = "".join(f"<th>{_text(name)}</th>" for name in names)
    body = "".join(
        f"<tr>{''.join(f'<td>{_text(row.get(name))}</td>' for name in names)}</tr>" for row in shown
    )
    more = sum(1 for _ in remaining)
    note = paragraphs([f"… and {more:,} more rows."] * (more > 0))
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{note}"


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, dict | list | tuple):
        value = json.dumps(value, ensure_ascii=False, default=str)
    text = "" if value is None else str(value)
    return escape(text[:_MOST_CHARACTERS] + "…" * (len(text) > _MOST_CHARACTERS))
