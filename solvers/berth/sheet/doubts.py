"""Headers that have two ordinary meanings. The values under one decide, or the user is asked."""

import re
from collections.abc import Sequence
from statistics import median
from typing import Any

from solvers.core.errors import InputError
from solvers.io.sheets.grid import Doubt, as_text
from solvers.io.sheets.headers import Heading, Kind, fold, plain_words, recognise
from solvers.io.sheets.listing import Listing
from solvers.io.sheets.table import CHOSEN

_MASS_OR_PRIORITY = re.compile("weight|peso")
_SERVICE_OR_HOURS = re.compile("servic")
# Such as 2M or 3PX, but not 12H.
_SERVICE_CODE = re.compile(r"\d+(?!(?:H|HS|HRS?|HOURS?|HORAS?|MINS?|D|DAYS?|DIAS?)$|[HE]\d)[A-Z][A-Z\d]*")
_FORECAST = re.compile(
    r"\bet[abdsc]\b|\be t [abds]\b|\best\b|estim|expect|previs|prevu|sched|plan|program"
    r"|proforma|voraus|[預预計计]"
)
_OF_THE_WORK = re.compile("start|end|termino|completion")
_THREE_DECIMALS = re.compile(r"\d+[.,]\d{3}")
# Priorities are small numbers, or at most percentages.
_HIGHEST_PRIORITY = 100
# Beside a column of cargoes, a larger number may be thousands of tonnes.
_HIGHEST_PRIORITY_BESIDE_CARGO = 10
# Hardly a ship calls for less.
_USUAL_TONNES = 1000


def decide_columns(listing: Listing) -> set[str]:
    """Give each column its meaning. Returns the actual times whose header does not itself say "actual"."""
    inferred = {
        f"actual_{event}" for event in ("arrival", "berthing", "departure") if _actual(listing, event)
    }
    while heading := _without_numbers(listing):
        listing.assign(heading.index, None)
    _weight_or_tonnes(listing)
    return inferred


def may_be_a_service(listing: Listing) -> Heading | None:
    """The handling column, where its header and its whole numbers could also be those of liner services."""
    heading = listing.heading("handling")
    if (
        heading is None
        or heading.rank <= 0
        or heading.unit
        or not _SERVICE_OR_HOURS.search(fold(heading.text))
    ):
        return None
    if re.search("time|tempo|dura", fold(heading.text)):
        return None
    amounts = filter(_is_hours, listing.values(heading.index))
    return heading if all(as_text(cell).isdecimal() for cell in amounts) else None


def is_forecast(heading: Heading) -> bool:
    return _FORECAST.search(plain_words(heading.text)) is not None


def _actual(listing: Listing, event: str) -> bool:
    """Beside `ETA`, a plain `Arrival` that is blank for the ships yet to come is the actual one."""
    if listing.is_named(event):
        return False
    found = recognise(listing.header.cells, list(listing.columns.values()))
    alike = [h for h in found if h.column.field == event and h.index not in listing.times_of_day.values()]
    forecasts = [heading for heading in alike if is_forecast(heading)]
    plain = [
        h
        for h in alike
        if h not in forecasts and listing.is_free(h.index) and not _OF_THE_WORK.search(fold(h.text))
    ]
    if not (forecasts and plain) or listing.heading(f"actual_{event}") or listing.is_named(f"actual_{event}"):
        return False
    heading = min(plain, key=lambda heading: heading.rank)
    if len(listing.values(heading.index)) == len(listing.rows):
        return False
    listing.assign(heading.index, f"actual_{event}")
    return True


def _without_numbers(listing: Listing) -> Heading | None:
    """A column that was taken for times or numbers and holds words, as `Service` may."""
    for heading in listing.table.headings:
        column = heading.column
        weak = column.lenient or (column.field == "handling" and heading.rank > 0)
        if not weak or heading.rank == CHOSEN or column.kind is Kind.TEXT:
            continue
        cells = listing.values(heading.index)
        if column.kind is Kind.MOMENT:
            numbers = sum(re.search(r"\d", str(cell)) is not None for cell in cells)
        else:
            numbers = sum(map(_is_hours if column.kind is Kind.DURATION else _is_amount, cells))
        # One ship of a few may have "see agent" for its time, and that is a bad row.
        if cells and numbers <= len(cells) / 2 and (column.field == "handling" or not numbers):
            return heading
    return None


def _is_amount(cell: Any) -> bool:
    return re.match(r"[=+-]|[.,]?\d(?!\d*[/-]\d+[/-]\d)", str(cell)) is not None


def _is_hours(cell: Any) -> bool:
    return _is_amount(cell) and not _SERVICE_CODE.fullmatch(str(cell))


def _weight_or_tonnes(listing: Listing) -> None:
    found = recognise(listing.header.cells, [listing.columns["weight"]])
    for heading in found:
        doubtful = _MASS_OR_PRIORITY.search(fold(heading.text)) and "prior" not in fold(heading.text)
        if not (doubtful and listing.is_free(heading.index) and listing.values(heading.index)):
            continue
        # Where another column is the priority, or none is to be, this one can only be cargo.
        is_priority = getattr(listing.heading("weight"), "index", None) == heading.index
        if _holds_tonnes(listing, heading, is_priority):
            has_quantity = listing.heading("quantity") or listing.is_named("quantity")
            listing.assign(heading.index, None if has_quantity else "quantity")
            listing.account.say(
                f"{heading.text!r} holds tonnes, so it is no priority; if it is, add --with columns.weight="
                f"{quoted(heading.text)}"
            )


def _holds_tonnes(listing: Listing, heading: Heading, is_priority: bool) -> bool:
    cells = listing.values(heading.index)
    if any(re.search(r"\d\s*(?:m?t|kg)", str(cell), re.IGNORECASE) for cell in cells):
        return True
    cargo = listing.heading("cargo")
    try:
        numbers = _numbers(listing, heading)
    except Doubt:
        numbers = _numbers(listing, Heading(listing.columns["quantity"], heading.index, heading.text))
    # One weight for all the ships changes no plan.
    if not numbers or (len(set(numbers)) == 1 and not cargo and numbers[0] < 2 * _USUAL_TONNES):
        return False
    thousands = cargo or all(_THREE_DECIMALS.fullmatch(str(cell)) for cell in cells)
    # Among small priorities, one ship may be put first by a large one.
    if not thousands and median(numbers) <= _HIGHEST_PRIORITY_BESIDE_CARGO and max(numbers) <= _USUAL_TONNES:
        return False
    # A list may write 0 where the cargo is not known, or is counted in boxes.
    if any(numbers) and median(filter(None, numbers)) >= _USUAL_TONNES:
        return True
    if (
        max(numbers) <= (_HIGHEST_PRIORITY_BESIDE_CARGO if thousands else _HIGHEST_PRIORITY)
        or not is_priority
    ):
        return False
    name = quoted(heading.text)
    raise Doubt(
        f"its values, from {min(numbers):g} to {max(numbers):g}, could be priorities or tonnes of cargo; add "
        f"--with columns.weight={name} or --with columns.quantity={name}, or ignore it with "
        "--with columns.weight=null",
        listing.cells.place(listing.header, heading),
    )


def _numbers(listing: Listing, heading: Heading) -> Sequence[float]:
    numbers = []
    for row in listing.rows:
        try:
            numbers.append(listing.cells.value(row, heading))
        except Doubt:
            raise
        except InputError:
            continue  # The row is refused when it is read.
    return [number for number in numbers if number is not None]


def quoted(text: str) -> str:
    """A header as it is typed after `--with`."""
    return text if re.fullmatch(r"[\w.]+", text) else '"' + re.sub(r'["$`\\!]', " ", text) + '"'
