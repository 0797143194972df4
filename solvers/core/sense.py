"""Whether a problem is minimised or maximised.

Objectives, bounds, targets and references keep their own sign wherever they are shown or stored. Code that
compares them multiplies by `sign` first, after which less is better.
"""

from typing import Any, Literal

Sense = Literal["min", "max"]


def sign(sense: Any) -> Any:
    """1 for `min` and -1 for `max`. Given a table's column of senses, it gives a column of signs."""
    return 1 - 2 * (sense == "max")
