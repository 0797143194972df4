"""The regular expressions of `parse`, which pick values out of a program's output."""

import re
import warnings

from solvers.core.errors import InputError


def compile_pattern(text: str) -> re.Pattern[str]:
    """`^` and `$` stand for the ends of a line. Raises `InputError` for a pattern that can give no value."""
    try:
        with warnings.catch_warnings(action="ignore"):
            pattern = re.compile(text, re.MULTILINE)
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"'{text}' is not a regular expression: {error}") from None
    if "\b" in text:
        raise InputError(f"{text!r} holds a backspace: put the pattern in single quotes, which keep \\b")
    if not pattern.groups:
        raise InputError(f"'{text}' has no group: put the value in parentheses, as in 'best (\\S+)'")
    return pattern


def captured(match: re.Match[str]) -> int | None:
    """The group that holds the value: the first that took part, so that alternatives can have one each."""
    return next((at for at, text in enumerate(match.groups(), 1) if text is not None), None)
