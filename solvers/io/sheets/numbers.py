"""Numbers and lengths of time in cells, with a decimal point or a decimal comma."""

import re
from collections.abc import Callable, Iterable
from datetime import timedelta

from solvers.io.sheets.grid import Doubt

_PLAIN = re.compile(r"[+-]?(?:[0-9]{1,30}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([.,' \xa0\u202f])[0-9]{3}(?:\1[0-9]{3}){0,4}(?:(?!\1)[.,][0-9]{1,30})?"
)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_CLOCK_TIME = re.compile(r"([0-9]{1,6}) ?[:h] ?([0-5][0-9])(?::([0-5][0-9]))? ?(?:m|min|h)?", re.IGNORECASE)
_WITH_UNIT = re.compile(
    r"([0-9.,]{1,30})\s?(?:(?P<hours>h|hs|hrs?|hours?|horas?)|(?P<minutes>min|mins|minutes?|minutos?)"
    r"|(?P<days>d|days?|dias?))\.?",
    re.IGNORECASE,
)
# Chinese and Japanese keyboards type full-width digits.
_PLAIN_SIGNS = str.maketrans("−０１２３４５６７８９．", "-0123456789.")


def parse_number(text: str, decimal: Callable[[], str | None]) -> float | None:
    """None for what is no number. `decimal` is asked only about one such as 1,250."""
    text = text.translate(_PLAIN_SIGNS)
    if either := _EITHER.fullmatch(text):
        mark = decimal()
        if mark is None:
            whole = text.replace(either[1], "")
            cause = f"{text!r} could be {whole} or {text.replace(',', '.')}, and no other number settles it"
            raise Doubt(f"{cause}; add --with decimal=comma or --with decimal=point")
        return float(text.replace(mark, ".") if either[1] == mark else text.replace(either[1], ""))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    return None


def parse_length(text: str, decimal: Callable[[], str | None]) -> timedelta | None:
    """`7:30`, `7h30`, `7,5 h` or `90 min`."""
    if found := _CLOCK_TIME.fullmatch(text):
        return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3] or 0))
    if (found := _WITH_UNIT.fullmatch(text)) and (amount := parse_number(found[1], decimal)) is not None:
        return timedelta(**{found.lastgroup or "hours": amount})
    return None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that can be nothing but decimal in these cells."""
    marks = set()
    for text in texts:
        if not _EITHER.fullmatch(text):
            if _PLAIN.fullmatch(text):
                marks |= {".", ","} & set(text)
            elif grouped := _GROUPED.fullmatch(text):
                marks |= {".", ","} & set(text) - {grouped[1]}
    return marks
