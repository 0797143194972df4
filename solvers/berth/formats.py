"""The text formats of Cordeau et al. (2005), and of Lalla-Ruiz et al. (2012) and Kramer et al. (2019)."""

from collections.abc import Sequence
from typing import Any

from solvers.berth.model import MOST_PAIRS
from solvers.core import limits
from solvers.core.problem import TextFormat
from solvers.io.lines import Lines, is_whole, opening

# The handling time by which each format says that a berth refuses a ship.
_BARRED_IN_CORDEAU = 0
_BARRED_IN_LALLA_RUIZ = 99999
# With more ships than this, small numbers after the deadlines are taken for weights cut short, not padding.
_LONGEST_PADDED_LINE = 100


def _is_cordeau(text: str) -> bool:
    head = opening(text, 1)
    return len(head) == 1 and len(head[0]) == 2 and all(map(is_whole, head[0]))


def _is_lalla_ruiz(text: str) -> bool:
    head = opening(text, 2)
    return bool(head) and all(len(words) == 1 and is_whole(words[0]) for words in head)


def _parse_cordeau(text: str) -> dict[str, Any]:
    lines = Lines(text)
    ships, berths = lines.wholes("the numbers of ships and berths", 2)
    _require_size(lines, ships, berths)
    by_berth = [_times(lines, f"the handling times at berth {k + 1}", ships) for k in range(berths)]
    hours = [_berth_hours(lines, k + 1) for k in range(berths)]
    arrivals = _times(lines, "the arrivals", ships)
    deadlines = _times(lines, "the deadlines", ships)
    handling = [_allowed(row, _BARRED_IN_CORDEAU) for row in zip(*by_berth, strict=True)]
    return _instance(hours, arrivals, handling, deadlines, [1] * ships)


def _berth_hours(lines: Lines, berth: int) -> tuple[int, int]:
    values = _times(lines, f"the hours of berth {berth}", 2, surplus=True)
    if len(values) > 3:
        raise lines.error(f"the hours of berth {berth}: expected 2 or 3 numbers, found {len(values)}")
    return values[0], values[1]


def _parse_lalla_ruiz(text: str) -> dict[str, Any]:
    lines = Lines(text)
    (ships,) = lines.wholes("the number of ships", 1)
    _require_size(lines, ships, 1)
    (berths,) = lines.wholes("the number of berths", 1)
    _require_size(lines, ships, berths)
    arrivals = _times(lines, "the arrivals", ships)
    opens = _times(lines, "the berths' openings", berths)
    handling = [
        _allowed(_times(lines, f"the handling times of ship {i + 1}", berths, least=1), _BARRED_IN_LALLA_RUIZ)
        for i in range(ships)
    ]
    closes = _times(lines, "the berths' closings", berths, surplus=True)
    last = _times(lines, "the deadlines", ships, surplus=True)
    weights = _weights(lines, last[:ships], last[ships:], padded=len(closes) > berths)
    if next(lines.rest(), None) is not None:
        raise lines.error("expected the file to end after the deadlines")
    return _instance(list(zip(opens, closes, strict=False)), arrivals, handling, last[:ships], weights)


def _weights(lines: Lines, deadlines: list[int], surplus: list[int], padded: bool) -> list[int]:
    """Kramer's weights follow the deadlines. Lalla-Ruiz's padding, at times as long, repeats them."""
    ships = len(deadlines)
    if not padded and surplus and len({*deadlines, *surplus}) > 1:
        if len(surplus) == ships:
            return surplus
        if ships > _LONGEST_PADDED_LINE and max(surplus) < min(deadlines):
            raise lines.error(f"the weights: expected {ships} numbers, found {len(surplus)}")
    return [1] * ships


def _require_size(lines: Lines, ships: int, berths: int) -> None:
    for count, most, what in ((ships, limits.SHIPS, "ships"), (berths, limits.BERTHS, "berths")):
        if not 1 <= count <= most:
            raise lines.error(f"the number of {what} must be from 1 to {most:,}, got {count}")
    if ships * berths > MOST_PAIRS:
        raise lines.error(f"ships × berths must be at most {MOST_PAIRS:,}, got {ships * berths:,}")


def _times(lines: Lines, what: str, count: int, *, surplus: bool = False, least: int = 0) -> list[int]:
    values = lines.wholes(what, count, surplus=surplus)
    for value in values[:count]:
        if not least <= value <= limits.TIME:
            raise lines.error(f"{what}: {value} is not from {least} to {limits.TIME:,}")
    return values


def _allowed(times: Sequence[int], barred: int) -> dict[str, int]:
    return {str(berth): time for berth, time in enumerate(times, start=1) if time != barred}


def _instance(
    hours: list[tuple[int, int]],
    arrivals: list[int],
    handling: list[dict[str, int]],
    deadlines: list[int],
    weights: list[int],
) -> dict[str, Any]:
    ships = zip(arrivals, handling, deadlines, weights, strict=True)
    return {
        "problem": "berth",
        "berths": [
            {"id": str(number), "opens": opens, "closes": closes}
            for number, (opens, closes) in enumerate(hours, start=1)
        ],
        "ships": [
            {"id": str(number), "arrival": arrival, "handling": times, "deadline": deadline, "weight": weight}
            for number, (arrival, times, deadline, weight) in enumerate(ships, start=1)
        ],
    }


FORMATS = (
    TextFormat("Cordeau", _is_cordeau, _parse_cordeau),
    TextFormat("Lalla-Ruiz and Kramer", _is_lalla_ruiz, _parse_lalla_ruiz),
)
