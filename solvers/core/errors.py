"""The ways to refuse: bad input, an instance that a method does not take, and a plan that breaks a rule."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something that the user gave is wrong. The text names the file, the place and the cause.

    Attributes:
        cause: What is wrong.
        place: The line, cell or field, where there is one.
        file: The file, where there is one.
    """

    def __init__(self, cause: str, place: str | None = None, file: object = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        self.file = None if file is None else str(file)

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class Declined(Exception):
    """Raised by a method that does not cover an instance, with the reason."""


class BrokenRule(Exception):
    """Raised by a problem's `check` or `decode` for a solution that is not allowed.

    Attributes:
        rule: The rule's name.
        message: How the solution breaks it.
    """

    def __init__(self, rule: str, message: str = "") -> None:
        super().__init__(rule, message)
        self.rule = str(rule)
        self.message = str(message)

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}" if self.message else self.rule


@contextmanager
def located(file: object = None, place: str | None = None) -> Iterator[None]:
    """Add the file, and the enclosing place, to input errors that do not yet name a file."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.file = None if file is None else str(file)
            error.place = ".".join(part for part in (place, error.place) if part) or None
        raise


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is unknown, and suggest the nearest one or list the choices."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(name)[:200].lower(), choices, n=1, cutoff=0.55)
    text = f"unknown {kind} {str(name)[:80]!r}"
    if nearest:
        return f"{text}; did you mean {nearest[0]!r}?"
    if not choices:
        return f"{text}; there are none to choose from"
    return f"{text}; choose from {', '.join(choices[:20])}{', …' if len(choices) > 20 else ''}"
