"""What there is to run: each problem's methods, with their parameters."""

from typing import Any

from pydantic import BaseModel

from pipelines.user_problems import named_problem
from solvers.core.method import REGISTERED, conditions
from solvers.core.problem import Problem
from solvers.core.registry import all_problems, installed

_RANGE = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_RANGE_ALIASES = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def methods(problem: Problem | str | None = None) -> list[dict[str, Any]]:
    """List methods with their parameters.

    Args:
        problem: One problem's name, or a problem of your own or its file. By default, all problems.

    Returns:
        JSON data: for each method its `problem`, `name`, `summary`, `deterministic` and `parameters`. Those
        that a user has registered come last.

    Raises:
        InputError: There is no such problem.

    Examples:
        >>> "tabu" in [method["name"] for method in quaylab.methods("berth")]
        True
    """
    chosen = all_problems().values() if problem is None else [named_problem(problem)]
    return [_describe(each, name) for each in chosen for name in method_names(each)]


def parameters(form: type[BaseModel]) -> list[dict[str, Any]]:
    """A method's parameters or a generator's settings: name, default, the values allowed, and help."""
    schema, only = (
        form.model_json_schema(),
        {name: f"only when {text}" for name, text in conditions(form).items()},
    )
    return [
        {
            "name": name,
            "default": field.get("default"),
            "required": name in schema.get("required", ()),
            "values": _values(field, schema.get("$defs", {})),
            "description": "; ".join(filter(None, (field.get("description"), only.get(name)))),
        }
        for name, field in schema.get("properties", {}).items()
    ]


def method_names(problem: Problem) -> list[str]:
    """The problem's own, then users' and installed packages'."""
    users = [name for serves, name in (*REGISTERED, *installed().methods) if serves in (None, problem.name)]
    return list(dict.fromkeys([*problem.methods, *users]))


def _describe(problem: Problem, name: str) -> dict[str, Any]:
    method = problem.method(name)
    return {
        "problem": problem.name,
        "name": name,
        "summary": method.summary,
        "deterministic": method.deterministic,
        "parameters": parameters(method.params),
    }


def _values(field: dict[str, Any], definitions: dict[str, Any]) -> str:
    """A JSON schema in words: `number > 0, ≤ 1`."""
    if "$ref" in field:
        return _values(definitions[field["$ref"].rpartition("/")[2]], definitions)
    if "anyOf" in field:
        return " or ".join(_values(choice, definitions) for choice in field["anyOf"])
    if "enum" in field or "const" in field:
        return ", ".join(map(str, field.get("enum") or [field["const"]]))
    if field.get("type") == "array":
        return f"list of {_values(field['items'], definitions)}" if field.get("items") else "list"
    kind = {"boolean": "true, false", "string": "text", "object": "mapping"}.get(field.get("type", ""))
    limits = [f"{sign} {field[key]:,.12g}" for key, sign in (_RANGE | _RANGE_ALIASES).items() if key in field]
    return f"{kind or field.get('type', 'any')} {', '.join(limits)}".strip()
