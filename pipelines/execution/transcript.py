"""What a program printed and when, read through the patterns of `parse`."""

import codecs
import math
import re
from bisect import bisect_left
from collections.abc import Mapping
from contextlib import suppress
from itertools import accumulate
from typing import IO, Any, NamedTuple

from pipelines.campaign.patterns import captured, compile_pattern
from pipelines.execution.logs import Log
from solvers.core.record import TracePoint

# Output is searched once the run is over, which costs the run nothing, or when so many characters wait.
_BATCH_CHARACTERS = 2**20
# A trace this long loses every other point of its middle. Far fewer are stored in the end.
_MOST_POINTS = 20_000
# So many points at each end of it are always kept.
_KEPT_POINTS = 1000
# A detail goes into a table's cell.
_DETAIL_CHARACTERS = 1000
# `%g` drops the zeros of 1.00000e+06, so an exponent's few digits count as at least three.
_COARSEST_SHARE = 0.005

_COLOUR = re.compile(r"\x1b\[[0-9;?]*[ -/]*[@-~]")
# With Fortran's D for an exponent, and the comma or bracket that `(\S+)` takes along.
_NUMBER = re.compile(r"\s*([-+]?(?=\.?\d)\d*(?:\.(\d*))?)(?:[eEdD]([-+]?\d{1,3}))?[.,;:)\]]*\s*", re.ASCII)


class Number(NamedTuple):
    """A printed number stands for any within `rounding` of it."""

    value: float
    rounding: float

    def stands_for(self, exact: float) -> bool:
        return abs(self.value - exact) <= self.rounding + 1e-6 + 1e-9 * abs(exact)


def read_number(text: str) -> Number | None:
    """None for what is no finite number, such as the `inf` that a search starts from."""
    if not (found := _NUMBER.fullmatch(text)):
        return None
    digits, decimals, exponent = found.groups()
    value, rounding = (
        float(f"{digits}e{exponent or 0}"),
        float(f"5e{int(exponent or 0) - len(decimals or '') - 1}"),
    )
    if not math.isfinite(value):
        return None
    return Number(value, min(rounding, _COARSEST_SHARE * abs(value)) if exponent else rounding)


class Transcript:
    """Takes output of any length in bounded memory. Its times are times of day.

    Attributes:
        last: The last `objective` and the last `bound` that were printed.
        unread: For either, the text of its last match if that is no number.
        objective_since: When the last objective was first printed.
    """

    def __init__(self, patterns: Mapping[str, str], copy: IO[str] | None = None) -> None:
        """`copy` is given the whole output."""
        self.patterns = {name: compile_pattern(text) for name, text in patterns.items()}
        self._log, self._copy = Log(), copy
        self.last: dict[str, Number] = {}
        self.unread: dict[str, str] = {}
        self.details: dict[str, Any] = {}
        self.trace: list[TracePoint] = []
        self.objective_since = 0.0
        self._decoder = codecs.getincrementaldecoder("utf-8-sig")(errors="replace")
        self._waiting: list[tuple[float, str]] = []
        self._size = 0
        self._held = ""

    def add(self, moment: float, printed: bytes) -> None:
        text = self._held + self._decoder.decode(printed)
        # A colour's code or a Windows line end may be cut in two, so the start of one waits for the rest.
        held = re.search(r"(\r|\x1b\[?[0-9;?]*)\Z", text[-20:])
        text, self._held = (text[: -len(held[0])], held[0]) if held else (text, "")
        text = _COLOUR.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
        self._waiting.append((moment, text))
        self._log.add(text.encode())
        if self._copy:
            self._copy.write(text)
        self._size += len(text)
        if self._size > _BATCH_CHARACTERS:
            self._search(whole=False)

    def text(self) -> str:
        """The head and the tail of the output."""
        return self._log.text()

    def finish(self) -> None:
        self._search(whole=True)

    def _search(self, *, whole: bool) -> None:
        moments, texts = [moment for moment, _ in self._waiting], [text for _, text in self._waiting]
        text, ends = "".join(texts), list(accumulate(map(len, texts)))
        end = len(text) if whole else text.rfind("\n") + 1 or len(text)
        self._waiting, self._size = [(moments[-1], text[end:])] if text[end:] else [], 0
        points = []
        for name, pattern in self.patterns.items():
            found = [
                (match.end(at), match[at])
                for match in pattern.finditer(text, 0, end)
                if (at := captured(match))
            ]
            if name in ("objective", "bound"):
                points += [(place, name, value) for place, value in found]
            elif found:
                self.details[name] = _detail(found[-1][1])
        for place, name, value in sorted(points):
            self._take(moments[bisect_left(ends, place)] if moments else 0.0, name, value)

    def _take(self, moment: float, name: str, text: str) -> None:
        number = read_number(text)
        if number is None:
            self.unread[name] = text
            return
        self.unread.pop(name, None)
        if name == "objective" and (name not in self.last or self.last[name].value != number.value):
            self.objective_since = moment
        self.last[name] = number
        objective, bound = (
            self.last[key].value if key in self.last else None for key in ("objective", "bound")
        )
        self.trace.append(TracePoint(moment, objective, bound))
        if len(self.trace) > _MOST_POINTS:
            self._thin()

    def _thin(self) -> None:
        """Repeats go first, so that a chatty program keeps every improvement."""
        pairs = zip(self.trace, self.trace[1:], strict=False)
        self.trace = [self.trace[0], *(point for before, point in pairs if point[1:] != before[1:])]
        if len(self.trace) > _MOST_POINTS / 2:
            del self.trace[_KEPT_POINTS:-_KEPT_POINTS:2]


def _detail(text: str) -> Any:
    with suppress(ValueError):
        return int(text)
    number = read_number(text)
    return text[:_DETAIL_CHARACTERS] if number is None else number.value
