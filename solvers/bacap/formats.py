"""The text format of Correcher and Alvarez-Valdes (2017), which counts periods and sections from 1."""

from typing import Any

from solvers.bacap.model import MOST_SHIPS, Ship
from solvers.core.errors import InputError
from solvers.core.problem import TextFormat
from solvers.core.schema import validate
from solvers.io.lines import Lines, is_whole, opening

# The numbers on a ship's line before its durations.
_FIXED_FIELDS = 9


def _matches(text: str) -> bool:
    """No quay has a length of 0, while the matrix of a stowage file begins so."""
    return any(
        len(words) == 4 and all(map(is_whole, words)) and words[0] != "0" for words in opening(text, 1)
    )


def _parse(text: str) -> dict[str, Any]:
    lines = Lines(text)
    quay_length, horizon, cranes, count = lines.wholes("the quay length, horizon, cranes and ships", 4)
    if not 1 <= count <= MOST_SHIPS:
        raise lines.error(f"the number of ships must be from 1 to {MOST_SHIPS:,}, got {count}")
    ships = [_ship(lines, str(number)) for number in range(1, count + 1)]
    if next(lines.rest(), None):
        raise lines.error(f"the file goes on after ship {count}, the last that its first line announces")
    return {
        "problem": "bacap",
        "quay_length": quay_length,
        "horizon": horizon,
        "cranes": cranes,
        "ships": ships,
    }


def _ship(lines: Lines, name: str) -> dict[str, Any]:
    numbers = lines.wholes(f"ship {name}", _FIXED_FIELDS + 1, surplus=True)
    length, arrival, due, position_cost, waiting_cost, delay_cost, preferred, fewest, most, *durations = (
        numbers
    )
    if min(arrival, preferred) < 1:
        raise lines.error(f"ship {name}: the arrival and the preferred position are counted from 1")
    if fewest <= most and len(durations) != most - fewest + 1:
        expected = f"{most - fewest + 1} durations, for {fewest} to {most} cranes"
        raise lines.error(f"ship {name}: expected {expected}, found {len(durations)}")
    ship = {
        "id": name,
        "length": length,
        "preferred_position": preferred - 1,
        "handling": {str(cranes): duration for cranes, duration in enumerate(durations, start=fewest)},
        "min_cranes": fewest,
        "max_cranes": most,
        "eta": arrival - 1,
        "eft": due,
        "waiting_cost": waiting_cost,
        "delay_cost": delay_cost,
        "position_cost": position_cost,
    }
    try:
        validate(Ship, ship)
    except InputError as error:
        raise lines.error(f"ship {name}: {error}") from None
    return ship


FORMATS = (TextFormat("Correcher", _matches, _parse),)
