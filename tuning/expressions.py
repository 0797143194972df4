"""Comparisons and arithmetic over parameters, in Python's notation or R's. They are parsed, and never run.

A parameter that does not apply has the value `ABSENT`, which behaves like R's `NA`: what depends on it is
neither true nor false.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

from solvers.core.errors import InputError, unknown

ABSENT: Any = object()

# Far longer than any rule, and short enough for the parser's stack.
_MOST_TOKENS = 600
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)L?|(?P<name>[^\W\d][\w.]*)(?P<call>\s*\()?"""
    r"""|(?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
    r"""|(?P<sign>%in%|%/%|%%|&&|\|\||\*\*|//|[<>=!]=|[-+*/%^<>!&|(),\[\]]))"""
)
_SIGNS = {"%in%": "in", "%/%": "//", "%%": "%", "^": "**", "!": "not"}
_SIGNS |= dict.fromkeys(("&", "&&"), "and") | dict.fromkeys(("|", "||"), "or")
_WORDS = {word: word for word in ("and", "or", "not", "in", "True", "False", "None")}
_WORDS |= {"true": "True", "TRUE": "True", "false": "False", "FALSE": "False", "null": "None"}
_ARITHMETIC: dict[Any, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda top, bottom: top / bottom if bottom else top * math.inf,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "round": lambda number, digits=0: round(number, int(digits)),
    "abs": abs,
    "ceiling": math.ceil,
    "as_numeric": float,
    "as_integer": math.trunc,
    **{name: getattr(math, name) for name in ("ceil", "floor", "trunc", "sqrt", "exp", "log", "log10")},
}
_FUNCTIONS = ["c", "is_na", *(name for name in _ARITHMETIC if isinstance(name, str))]
_ORDERS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}
_NODES = (
    ast.BoolOp,
    ast.BinOp,
    ast.UnaryOp,
    ast.Compare,
    ast.Call,
    ast.Name,
    ast.Constant,
    ast.List,
    ast.Tuple,
)


def plain_name(name: str) -> str:
    """R's names may hold dots, and a placeholder's may not."""
    return name.replace(".", "_")


class Expression:
    """`names` are the parameters that it reads. Raises `InputError` for text that it cannot understand."""

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        source, self.names = self._translated()
        try:
            self._tree = ast.parse(source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._fault("it is not a whole expression") from None
        for node in ast.walk(self._tree):
            call = isinstance(node, ast.Call) and getattr(node.func, "id", None) not in _FUNCTIONS
            if call or (isinstance(node, ast.expr) and not isinstance(node, _NODES)):
                raise self._fault("it may hold only comparisons and arithmetic")

    @property
    def is_test(self) -> bool:
        """Whether it can be true or false, which a sum cannot."""
        return not isinstance(self._tree, ast.BinOp | ast.List | ast.Tuple)

    def holds(self, known: Mapping[str, Any]) -> bool:
        value = self.value(known)
        return value is not ABSENT and bool(value)

    def value(self, known: Mapping[str, Any]) -> Any:
        """A name that `known` lacks is `ABSENT`."""
        try:
            return _value(self._tree, [known.get(name, ABSENT) for name in self.names])
        except TypeError as error:
            raise InputError(f"cannot work out {self.text[:80]!r}: {error}") from None

    def _translated(self) -> tuple[str, list[str]]:
        """Python's notation, with the parameters numbered, since one may be called `lambda`."""
        words, names, at = list[str](), list[str](), 0
        while at < len(self.text):
            token = _TOKEN.match(self.text, at)
            if token is None:
                found = self.text[at:].strip()[0]
                raise self._fault("write == to compare" if found == "=" else f"{found} has no meaning here")
            if len(words) > _MOST_TOKENS:
                raise self._fault("it is too long")
            name, at = plain_name(token["name"] or ""), token.end()
            if name in _WORDS:
                words.append(_WORDS[name] + (token["call"] or ""))
            elif token["call"]:
                if name not in _FUNCTIONS:
                    raise self._fault(unknown("function", token["name"], _FUNCTIONS))
                words.append(f"{name}(")
            elif name:
                names += [name] * (name not in names)
                words.append(f"_{names.index(name)}")
            else:
                words.append(token["number"] or token["text"] or _SIGNS.get(token["sign"], token["sign"]))
        return " ".join(words), names

    def _fault(self, cause: str) -> InputError:
        return InputError(f"cannot read {self.text[:80]!r}: {cause}")


def _value(node: Any, known: list[Any]) -> Any:
    match node:
        case ast.Constant():
            return node.value
        case ast.Name():
            return known[int(node.id[1:])]
        case ast.List() | ast.Tuple():
            return [_value(one, known) for one in node.elts]
        case ast.BoolOp():
            return _joined([_value(one, known) for one in node.values], isinstance(node.op, ast.Or))
        case ast.UnaryOp(op=ast.Not()):
            return ABSENT if (inner := _value(node.operand, known)) is ABSENT else not inner
        case ast.UnaryOp():
            return _computed(type(node.op), [_value(node.operand, known)])
        case ast.BinOp():
            return _computed(type(node.op), [_value(node.left, known), _value(node.right, known)])
        case ast.Compare():
            sides = [_value(one, known) for one in (node.left, *node.comparators)]
            return _joined(list(map(_compared, node.ops, sides, sides[1:])), False)
    arguments = [_value(one, known) for one in node.args]
    if node.func.id == "is_na":
        return ABSENT in arguments
    return arguments if node.func.id == "c" else _computed(node.func.id, arguments)


def _joined(values: list[Any], deciding: bool) -> Any:
    """One true value decides an `or`, and one false value an `and`."""
    if any(value is not ABSENT and bool(value) == deciding for value in values):
        return deciding
    return ABSENT if ABSENT in values else not deciding


def _computed(operation: Any, arguments: list[Any]) -> Any:
    if ABSENT in arguments:
        return ABSENT
    numbers = [_number(one) for one in arguments]
    try:
        # Without the rounding, 0.1 + 0.2 would be above 0.3.
        result = float(f"{_ARITHMETIC[operation](*numbers):.14g}")
    except (ArithmeticError, ValueError):
        return ABSENT
    return ABSENT if math.isnan(result) else result


def _compared(sign: ast.cmpop, left: Any, right: Any) -> Any:
    if isinstance(sign, ast.In | ast.NotIn):
        found = any(same(left, one) for one in (right if isinstance(right, list) else [right]))
        return found == isinstance(sign, ast.In)
    if left is ABSENT or right is ABSENT:
        return ABSENT
    if isinstance(sign, ast.Eq | ast.NotEq):
        return same(left, right) == isinstance(sign, ast.Eq)
    return _ORDERS[type(sign)](_number(left), _number(right))


def same(one: Any, other: Any) -> bool:
    """As in R, a number or a truth value equals its text."""
    if isinstance(one, str) == isinstance(other, str):
        return bool(one == other)
    text, value = (one, other) if isinstance(one, str) else (other, one)
    if isinstance(value, bool):
        return _WORDS.get(text) == str(value)
    try:
        return _number(text) == value
    except TypeError:
        return False


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{str(value)[:60]!r} is not a number") from None
