"""Berth allocation in a planner's sheets: a port's line-up, its tables of berths and tides, and a plan.

columns.py      the headers that are known
doubts.py       headers with two meanings, decided by the values under them
statuses.py     the words for a ship that is expected, is alongside, or has left
calls.py        rows joined into calls
handling.py     how long a call takes
port.py         the berths; `side_tables.py` reads their table, and that of the tides
ships.py        a call as a ship of the instance
lineup.py       all of these in order
explanation.py  what the account says of them
comparison.py   our plan against the port's own
"""

from typing import Any

from solvers.berth.sheet import columns
from solvers.berth.sheet.lineup import draft
from solvers.berth.sheet.port import given_names
from solvers.berth.sheet.statuses import is_title
from solvers.io.sheets.layout import Data, Layout


def _refine(data: Data, parts: int) -> Data:
    def finer(value: Any) -> Any:
        if isinstance(value, dict):
            return {berth: finer(time) for berth, time in value.items()}
        return list(map(finer, value)) if isinstance(value, list) else value * parts

    def refined(thing: Data, *times: str) -> Data:
        return thing | {name: finer(thing[name]) for name in times if name in thing}

    return refined(data, "buffer", "tides", "now") | {
        "berths": [refined(berth, "opens", "closes", "closures") for berth in data["berths"]],
        "ships": [refined(ship, "arrival", "handling", "deadline", "start") for ship in data["ships"]],
    }


def _tidy(data: Data) -> Data:
    """A tide window is rounded inwards, so one that is shorter than the clock's unit may be gone."""
    tides = data.get("tides")
    return data | {"tides": [[rise, fall] for rise, fall in tides if rise <= fall]} if tides else data


LAYOUT = Layout(
    ships=columns.SHIPS,
    visits=columns.VISITS,
    draft=draft,
    is_title=is_title,
    tidy=_tidy,
    keys=given_names,
    refine=_refine,
)
