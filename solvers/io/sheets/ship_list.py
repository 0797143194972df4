"""An instance from a sheet with one ship to a row, and the fields that the user adds."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from solvers.core.errors import InputError, unknown
from solvers.core.problem import InstanceForm
from solvers.core.registry import get_problem
from solvers.io.fields import set_fields
from solvers.io.notices import notify
from solvers.io.reading import Reading, keep
from solvers.io.sheets.account import some
from solvers.io.sheets.cells import Cells
from solvers.io.sheets.choice import choose
from solvers.io.sheets.finding import field_name, named_columns
from solvers.io.sheets.grid import Grid, Row, as_text
from solvers.io.sheets.headers import Column, Kind, recognise
from solvers.io.sheets.layout import Data, Draft, Layout, layouts
from solvers.io.sheets.listing import Listing, Source
from solvers.io.sheets.sections import gather
from solvers.io.sheets.settings import Settings
from solvers.io.sheets.timeline import Timeline

_ORIGIN = Column("clock.origin", Kind.MOMENT)
_SHIP_IN_JSON = re.compile(r"ships\[(\d+)\]")
_MOST_IGNORED = 50


def read_ship_list(grids: Sequence[Grid], fields: Mapping[str, Any], source: Source) -> InstanceForm:
    """The instance, of which `reading_of` then gives the account and the list's own columns.

    Raises:
        NoList: The grids hold nothing like a table.
        InputError: They hold a list that cannot be read as it is.
    """
    given = set_fields({}, fields)
    name, tables = choose(grids, given, source.settings)
    problem, layout = get_problem(name), layouts()[name]
    for_all_ships = _take_ship_fields(given, layout, problem.instance_form)
    named = named_columns(source.settings.columns, layout.ships)
    body = gather(tables, named, lambda text: layout.is_title(text, source.settings))
    listing = Listing(tables, body, layout.keys(given), named, source)

    draft = layout.draft(listing, given | {"problem": name}, for_all_ships)
    data = draft.data
    for field, form in problem.instance_form.model_fields.items():
        if form.is_required() and data.get(field) is None:
            raise InputError(f"a ship list does not give {field!r}; add it with --with {field}=N")
    timeline = Timeline(data, _with_origin_read(data.pop("clock", None), listing.cells))
    data = layout.scale_rates(timeline.in_units(data), timeline.plain_seconds / timeline.seconds)
    try:
        instance = problem.instance(layout.tidy(data) | {"clock": timeline.clock})
    except InputError as error:
        raise _by_row(error, draft, listing) from None
    reading = _reading(listing, draft, timeline)
    if reading.noted:
        notify(reading.account, source.file)
    keep(instance, reading)
    return instance


def _take_ship_fields(given: Data, layout: Layout, form: type[InstanceForm]) -> Data:
    """A ship's field, given with `--with`, serves each ship that has none of its own."""
    of_ships = [column.field for column in layout.ships if column.field != "id"]
    known = [name for name in (*form.model_fields, *of_ships, *Settings.model_fields) if name != "ships"]
    for name in given:
        if name not in known:
            raise InputError(unknown("field", name, known), "--with")
    taken = {name: given.pop(name) for name in of_ships if name in given}
    return {name: value for name, value in taken.items() if value is not None}


def _with_origin_read(clock: Any, cells: Cells) -> Any:
    """The user may write the origin as the list writes its dates."""
    origin = cells.given(clock.get("origin"), _ORIGIN) if isinstance(clock, dict) else None
    if origin and not isinstance(origin.value, datetime):
        raise InputError("expected a date, such as 2027-03-14", origin.place)
    return clock | {"origin": origin.value} if origin else clock


def _by_row(error: InputError, draft: Draft, listing: Listing) -> InputError:
    """Say "line 5" where the JSON form's validation said "ships[3]"."""
    cause, place = (
        _SHIP_IN_JSON.sub(
            lambda found: listing.grid.place(draft.rows[int(found[1])][0].number), text, count=1
        )
        if (found := _SHIP_IN_JSON.search(text)) and int(found[1]) < len(draft.rows)
        else text
        for text in (error.cause, error.place or "")
    )
    return InputError(cause, place.replace(").", "), ", 1) or None)


def _reading(listing: Listing, draft: Draft, timeline: Timeline) -> Reading:
    ships, counts = draft.data["ships"], listing.account.counts
    findings = [*_ignored(listing), *_remarks(listing), *listing.account.findings(), *_clock(timeline)]
    fates = ", ".join(f"{counts[fate]:,} {fate}" for fate in ("dropped", "joined", "skipped"))
    lines = [
        f"read as a ship list for {draft.data['problem']}",
        f"columns: {_columns(listing)}",
        f"rows: {len(listing.rows):,} read, {fates}",
        f"ships: {len(ships):,} planned, {counts['pinned']:,} of them pinned",
        *findings,
    ]
    headed = [index for index, cell in enumerate(listing.header.cells) if cell is not None]
    written = dict(listing.body.rows)
    return Reading(
        "\n  ".join(lines),
        bool(findings),
        [_header(listing, index) for index in headed],
        {ship["id"]: _own_cells(rows, written, headed) for ship, rows in zip(ships, draft.rows, strict=True)},
        {ship: (berth, timeline.exactly(start)) for ship, (berth, start) in draft.intended.items()},
    )


def _own_cells(rows: Sequence[Row], written: Mapping[int, Sequence[Any]], headed: Sequence[int]) -> list[Any]:
    """A call's cells as the list has them. Where its rows differ, a cell holds what each of them says."""
    if len(rows) == 1:
        return [written[rows[0].number][index] for index in headed]
    cells = []
    for index in headed:
        values = [
            cell for cell in dict.fromkeys(written[row.number][index] for row in rows) if cell is not None
        ]
        cells.append("; ".join(map(as_text, values)) if len(values) > 1 else next(iter(values), None))
    return cells


def _header(listing: Listing, index: int) -> str:
    return " ".join(as_text(listing.header.cells[index]).split())


def _columns(listing: Listing) -> str:
    def told(index: int, text: str) -> str:
        second = listing.times_of_day.get(index)
        return repr(text) if second is None else f"{text!r} with {_header(listing, second)!r}"

    return ", ".join(
        f"{told(h.index, h.text)} is {field_name(h.column)}{'' if h.key is None else f' for {h.key}'}"
        for h in listing.table.headings[:_MOST_IGNORED]
    )


def _ignored(listing: Listing) -> list[str]:
    table = listing.table
    halves = {_header(listing, index) for index in listing.times_of_day.values()}
    decided = {
        _header(listing, index) for index in range(len(table.header.cells)) if not listing.is_free(index)
    }
    unwanted = [column for column, headers in listing.named.items() if headers is None]
    decided |= {heading.text for heading in recognise(listing.header.cells, unwanted)}
    ignored = [header for header in table.ignored if header not in halves]
    listed = [
        f"{header!r} (did you mean {name!r}?)"
        if (name := header not in decided and table.resembled(header))
        else repr(header)
        for header in ignored[:_MOST_IGNORED]
    ]
    if more := len(ignored) - len(listed):
        listed.append(f"and {more} more")
    return [f"ignoring the column{'s' * (len(listed) > 1)} {', '.join(listed)}"] if listed else []


def _remarks(listing: Listing) -> list[str]:
    lines = []
    if remarks := sorted(listing.body.remarks):
        lines.append(f"taken for totals or notes, and left out: {some(map(listing.grid.place, remarks))}")
    if years := sorted(listing.cells.calendar.years):
        lines.append(
            f"dates without a year are in {' and '.join(map(str, years))}; --with year=YYYY sets another"
        )
    return lines


def _clock(timeline: Timeline) -> list[str]:
    lines = []
    if timeline.undated:
        fractions = timeline.seconds < timeline.plain_seconds
        reason = "fractions of an hour need a clock" if fractions else "the clock needs it"
        origin = f"{timeline.origin:%Y-%m-%d}"
        lines.append(f"time 0 is dated {origin}, as {reason}; --with clock.origin=DATE sets another")
    if timeline.rounded:
        count = f"{len(timeline.rounded):,} times, the first at {timeline.rounded[0]},"
        lines.append(f"{count} are rounded to the clock's unit: deadlines down, and the others up")
    return lines
