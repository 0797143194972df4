"""Dates, numbers and the clock that they set."""

from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.io.sheets.dates import parse_date
from solvers.io.sheets.numbers import parse_length, parse_number
from tests.solvers.io.sheets.saving import workbook


def listing(*rows, header="ship\teta\thandling"):
    return "\n".join([header, *(f"{n}\t" + "\t".join(row) for n, row in enumerate(rows)), ""])


def arrivals(desk, *cells, **fields):
    instance = desk.instance(listing(*((cell, "1") for cell in cells)), berths=1, **fields)
    return [instance.clock.at(ship.arrival).isoformat(" ", "minutes") for ship in instance.ships]


@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2099, 12, 31)),
    st.sampled_from(
        [
            *("%Y-%m-%dT%H:%M", "%Y/%m/%d %H:%M:00", "%Y%m%dT%H%M", "%d/%m/%Y %H:%M", "%d.%m.%y %Hh%M"),
            *("%d-%b-%y %H:%M", "%a, %d %B %Y %H%M", "%b %d, %Y %I:%M %p", "%d%b%Y %H:%M:00.000"),
        ]
    ),
)
def test_a_date_reads_back_in_every_form(moment, form):
    assert parse_date(moment.strftime(form)).moment("day-first") == moment.replace(second=0, microsecond=0)


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("sáb, 6 de março de 2027 às 8h", datetime(2027, 3, 6, 8)),
        ("6/fev/27 14h", datetime(2027, 2, 6, 14)),
        ("2027-03-14 12 am", datetime(2027, 3, 14)),
        ("2027-03-14 24:00", datetime(2027, 3, 15)),
    ],
)
def test_dates_as_people_type_them(text, moment):
    assert parse_date(text).moment(None) == moment


@pytest.mark.parametrize(
    "text", ["14/03", "2027-03-14 1", "14 Mar 08:30", "2027-03-14 25:00", "2027-03-14 13:00 pm", "1 foo 2027"]
)
def test_what_is_not_a_whole_date_is_none(text):
    assert parse_date(text) is None


@pytest.mark.parametrize(
    ("text", "number"),
    [("7,5", 7.5), ("0.125", 0.125), ("1.234,5", 1234.5), ("1,234.5", 1234.5), ("1 234", 1234), ("1e2", 100)],
)
def test_numbers_that_can_be_read_only_one_way(text, number):
    assert parse_number(text, lambda: None) == number


@pytest.mark.parametrize("text", ["1:30", "01:30:00", "1h30", "1,5 h", "90 min", "1.5 hours"])
def test_an_hour_and_a_half(text):
    assert parse_length(text, lambda: None) == timedelta(minutes=90)


def test_one_date_settles_the_order_of_the_column(desk):
    assert arrivals(desk, "01/02/2027", "13/02/2027") == ["2027-02-01 00:00", "2027-02-13 00:00"]
    assert arrivals(desk, "01/02/2027", "01/13/2027") == ["2027-01-02 00:00", "2027-01-13 00:00"]


def test_day_against_month_is_never_guessed(desk):
    said = desk.refusal(listing(("02/02/2027", "1"), ("01/02/2027", "1")), berths=1)
    assert "line 3, column 'eta': '01/02/2027'" in said
    assert "--with dates=day-first" in said
    assert arrivals(desk, "01/02/2027", dates="day-first") == ["2027-02-01 00:00"]
    assert arrivals(desk, "01/02/2027", dates="month-first") == ["2027-01-02 00:00"]


def test_a_whole_serial_is_never_guessed(desk):
    assert "--with dates=serial" in desk.refusal(listing(("46460", "1")), berths=1)
    assert arrivals(desk, "46460", dates="serial") == ["2027-03-14 00:00"]
    assert desk.read(listing(("46460", "1")), berths=1, dates="numbers")["ships"][0]["arrival"] == 46460


def test_thousands_against_decimals_is_never_guessed(desk):
    def weight(content, **fields):
        return desk.read(content, berths=1, **fields)["ships"][0]["weight"]

    header = "ship\teta\thandling\tweight"
    doubtful = listing(("0", "1", "1,250"), header=header)
    assert "--with decimal=comma" in desk.refusal(doubtful, berths=1)
    assert (weight(doubtful, decimal="comma"), weight(doubtful, decimal="point")) == (1.25, 1250)
    assert weight(listing(("0", "1,5", "1,250"), header=header)) == 1.25
    assert weight(doubtful.replace("\t", ";")) == 1.25
    assert "--with decimal=comma" in desk.refusal(doubtful.replace(",", ".").replace("\t", ";"), berths=1)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["13/02/2027", "02/14/2027"], "'02/14/2027' is month-first, but '13/02/2027' (line 2"),
        (["31/02/2027"], "is not in the calendar"),
        (["2027-03-14", "12"], "line 3, column 'eta': is not a date"),
        (["2027-03-14T08:00Z", "2027-03-14T09:00"], "lacks a time zone"),
    ],
)
def test_times_that_disagree_are_refused(desk, cells, said):
    assert said in desk.refusal(listing(*((cell, "1") for cell in cells)), berths=1)


def test_the_date_and_the_time_may_have_a_column_each(desk):
    text = listing(("14/03/2027", "8:30", "1"), header="navio\tData de chegada\tHora de chegada\thandling")
    book = workbook([["ship", "ETA time", "ETA date", "handling"], ["0", time(8, 30), date(2027, 3, 14), 1]])
    for saved in (text, book):
        instance = desk.instance(saved, berths=1)
        assert (instance.clock.at(instance.ships[0].arrival), desk.notes) == (
            datetime(2027, 3, 14, 8, 30),
            "",
        )


def test_time_zones_are_brought_to_one(desk):
    found = arrivals(desk, "2027-03-14T08:00-03:00", "2027-03-14T12:00Z")
    assert found == ["2027-03-14 08:00-03:00", "2027-03-14 09:00-03:00"]


@pytest.mark.parametrize(
    ("eta", "handling", "minutes", "units"),
    [("08:00", "2", 60, (8, 2)), ("08:00", "2.25", 15, (32, 9)), ("08:10", "7.3333", 10, (49, 44))],
)
def test_the_unit_is_the_longest_that_loses_nothing(desk, eta, handling, minutes, units):
    instance = desk.instance(listing((f"2027-03-14 {eta}", handling)), berths=1)
    assert (instance.clock.minutes, instance.ships[0].arrival, instance.ships[0].handling) == (
        minutes,
        *units,
    )


def test_whole_numbers_need_no_clock_and_half_hours_get_one(desk):
    assert desk.instance(listing(("3", "7")), berths=1).clock is None
    instance = desk.instance(listing(("3", "7,5")), berths=1)
    assert (instance.clock.minutes, instance.ships[0].arrival, instance.ships[0].handling) == (30, 6, 15)
    assert "--with clock.origin" in desk.notes
    assert arrivals(desk, "3", **{"clock.origin": "14/03/2027"}) == ["2027-03-14 03:00"]


def test_a_header_may_give_another_unit(desk):
    instance = desk.instance(listing(("2027-03-14", "90"), header="ship\teta\thandling (min)"), berths=1)
    assert instance.ships[0].handling * instance.clock.minutes == 90


def test_a_coarser_unit_that_the_user_asks_for_rounds_to_the_safe_side(desk):
    content = listing(("2027-03-14 08:10", "2.2", "2027-03-14 20:50"), header="ship\teta\thandling\tdeadline")
    (ship,) = desk.instance(content, berths=1, **{"clock.minutes": 60}).ships
    assert (ship.arrival, ship.handling, ship.deadline) == (9, 3, 20)
    assert "3 times" in desk.notes
