"""Reading a text format line by line, with errors that name the line."""

import re
from collections.abc import Iterator
from itertools import islice

from solvers.core.errors import InputError

_WHOLE = re.compile(r"[+-]?[0-9]{1,15}")
_LINE = re.compile(r"([^\r\n]*+)(?:\r\n?|\n|\Z)")


def is_whole(word: str) -> bool:
    return _WHOLE.fullmatch(word) is not None


def opening(text: str, lines: int) -> list[list[str]]:
    """The words of the first lines that are not blank, for telling formats apart."""
    return [words for _, words in islice(_filled(text), lines)]


class Lines:
    """The lines of a text that are not blank, taken in order."""

    def __init__(self, text: str) -> None:
        self._lines = _filled(text)
        self.number = 0

    def words(self, what: str) -> list[str]:
        found = next(self._lines, None)
        if found is None:
            raise InputError(f"the file ends before {what}; is it cut short?", f"after line {self.number}")
        self.number, words = found
        return words

    def wholes(self, what: str, count: int | None = None, *, surplus: bool = False) -> list[int]:
        """The next line's whole numbers: exactly `count`, or at least so many where `surplus` is allowed."""
        words = self.words(what)
        for word in words:
            if not is_whole(word):
                raise self.error(f"{what}: {word[:40]!r} is not a whole number")
        if count is not None and (len(words) < count or (len(words) > count and not surplus)):
            raise self.error(f"{what}: expected {count} numbers, found {len(words)}")
        return [int(word) for word in words]

    def rest(self) -> Iterator[list[str]]:
        for self.number, words in self._lines:  # noqa: B020
            yield words

    def error(self, cause: str) -> InputError:
        return InputError(cause, f"line {self.number}")


def _filled(text: str) -> Iterator[tuple[int, list[str]]]:
    numbered = enumerate(_LINE.finditer(text), start=1)
    return ((number, words) for number, line in numbered if (words := line[1].split()))
