"""What came of reading each instance the last time, so that one with no run to make is not read again."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from solvers.io.notices import Notice


class Reading(NamedTuple):
    """`code` is the key of the problem's code, and `entry` the index of its entry of the catalogue."""

    id: str
    problem: str
    size: int
    code: str | None
    entry: int | None
    notices: list[str]


class Readings:
    """Plain data by a hash of all that went into the reading. `now` has those that this campaign has used."""

    def __init__(self, earlier: Mapping[str, Any] | None = None) -> None:
        self._earlier = earlier or {}
        self.now: dict[str, Reading] = {}

    def recall(self, key: str) -> Reading | None:
        try:
            return Reading(*self._earlier[key])
        except (KeyError, TypeError):
            return None

    def use(self, key: str, reading: Reading) -> None:
        self.now[key] = reading
        for text in reading.notices:
            warnings.warn(text, Notice, stacklevel=1)


def with_notices(read: Callable[[], Any]) -> tuple[Any, list[str]]:
    """What `read` returns, and the notices that it gave, which are held back unless it fails."""
    notices, usual = list[str](), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if category is Notice:
            notices.append(str(message))
        else:
            usual(message, category, *where, **more)

    try:
        with warnings.catch_warnings(action="always", category=Notice):
            warnings.showwarning = show
            return read(), notices
    except Exception:
        for text in notices:
            warnings.warn(text, Notice, stacklevel=1)
        raise
