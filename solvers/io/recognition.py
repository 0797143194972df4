"""Which format a text is in. A damaged file is answered in the terms of its own problem."""

import re
from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any

from solvers.core import limits
from solvers.core.errors import InputError
from solvers.core.problem import Problem, TextFormat
from solvers.core.registry import problems
from solvers.io.documents import looks_like_json, parse_json, parse_yaml
from solvers.io.text import require_few

_OPENING = 2**21
_YAML = re.compile(r"^problem[ \t]*:", re.MULTILINE)
_YAML_FIELD = re.compile(r"(?:\s*#.*\n)*+\s*(?!seed)[a-z_]+:(?:\s|$)")
_MARKUP = re.compile(r"\s*<(?:[?!]|html|head|meta|style|table|div)", re.IGNORECASE)
_JSON_FIELD = re.compile(r'\s*"\w+"\s*:')


def parse_text(text: str, problem: Problem | None) -> Any:
    """The JSON form, or None where the text can only be a sheet. `problem` is the one that the user named."""
    candidates = [problem] if problem else problems().values()
    if _JSON_FIELD.match(text):
        raise InputError("is JSON without its opening '{'; is its beginning lost?", "line 1")
    if _MARKUP.match(text):
        cause = (
            "is a web page or XML, whatever its name; open it in a spreadsheet and save it as .xlsx or as CSV"
        )
        raise InputError(cause, "line 1")
    if looks_like_json(text):
        data = parse_json(text)
        foreign = isinstance(data, dict) and "problem" not in data
        return (_in_a_format(text, candidates, problem is None) if foreign else None) or data
    if (data := _in_a_format(text, candidates, problem is None)) is not None:
        return data
    if _YAML.search(text[:_OPENING]):
        return parse_yaml(text)
    return parse_as(text, problem) if problem and not has_lists(problem) else None


def parse_as(text: str, problem: Problem) -> Any:
    """A text that opens like no format, as a file of this problem, whose reader says best what is wrong."""
    if _YAML_FIELD.match(text[:_OPENING]):
        return parse_yaml(text)
    if not problem.formats:
        raise InputError(
            f"is not {forms_of(problem)}, which a {problem.name} instance is read from", "line 1"
        )
    return _parsed(text, problem, problem.formats[0], guessed=False)


def has_lists(problem: Problem) -> bool:
    return bool(problem.package) and find_spec(f"{problem.package}.sheet") is not None


def forms_of(problem: Problem) -> str:
    return " or ".join(["JSON", "YAML", *(f"the {each.name} format" for each in problem.formats)])


def _in_a_format(text: str, candidates: Iterable[Problem], guessed: bool) -> Any:
    opening = text[:_OPENING]
    for problem in candidates:
        for text_format in problem.formats:
            if text_format.matches(opening):
                return _parsed(text, problem, text_format, guessed)
    return None


def _parsed(text: str, problem: Problem, text_format: TextFormat, guessed: bool) -> Any:
    _require_few_words(text)
    try:
        return text_format.parse(text)
    except InputError as error:
        other = "; --with problem=NAME names another problem" * guessed
        error.cause += f" (read as a {problem.name} file in the {text_format.name} format{other})"
        raise


def _require_few_words(text: str) -> None:
    if len(text) > 2 * limits.VALUES:
        blocks = (text[start : start + 2**20] for start in range(0, len(text), 2**20))
        require_few(sum(len(block.replace(",", " ").replace("[", " ").split()) for block in blocks), "values")
