"""Invented line-ups in the manner of published ones."""

import pytest

import quaylab
from tests.driving import ROOT

FOLDER = ROOT / "tests" / "fixtures" / "lineups"

pytestmark = pytest.mark.filterwarnings("ignore::solvers.io.notices.Notice")

# The settings, and for each ship: its name, arrival and hours, and the berth and start that it is pinned to.
READ = {
    "sections": (
        {"now": "2027-03-15 08:00"},
        "ALFA 03-05 10:00 48 201 03-14 08:00; BRAVO 03-01 04:00 60 209 03-13 20:00; CHARLIE 03-09 12:00 36; "
        "DELTA 03-11 09:00 36; ECO 03-18 06:00 36",
    ),
    "bilingual-tonnes": (
        {"berths": 1, "rate": 1500, "only.Terminal": "teg"},
        "ALFA 03-15 06:00 40; CHARLIE 03-16 01:00 30",
    ),
    "scheduled": (
        {},
        "Alfa 03-14 22:00 18 Berço 01 03-15 02:00; Bravo 03-15 01:00 12; Charlie 03-16 06:00 12",
    ),
    "phases": (
        {"berths": 2},
        "BRAVO BRIDGE 03-14 19:00 23 03-14 19:00; CHARLIE STAR 03-15 12:00 12; DELTA TRADER 03-16 07:00 16",
    ),
    "no-year": (
        {},
        "ALFA 041E 12-29 06:00 36 B2 12-29 06:00; BRAVO 112W 12-31 08:00 20; CHARLIE 007E 01-02 18:00 12",
    ),
    "cruise": (
        {},
        "Alfa of the Seas (1) 03-15 07:00 9; Bravo Dream 03-15 08:00 9.5; Alfa of the Seas (2) 03-20 07:00 9",
    ),
    "feet": ({"bad_rows": "skip"}, "ALFA 03-15 06:00 30; BRAVO 03-15 14:00 12"),
    "chinese": ({}, "ALFA 阿爾法 03-15 06:00 14 CT4 03-15 06:00; BRAVO 03-15 18:00 10"),
    "chinese-two-rows": ({"columns.berth": "Location"}, "ALFA 03-15 06:00 12.5; BRAVO 03-15 07:00 8"),
    "arrivals-only": ({"berths": 1, "handling": 12, "only.ship type": "Tanker"}, "BRAVO 03-15 07:00 12"),
    "spanish": ({}, "ALFA 01-15 06:00 24 Muelle Norte 01-15 06:00; BRAVO 01-15 20:00 12"),
    "french": ({}, "Alfa 02-15 06:00 24; Bravo 02-15 07:00 6"),
    "german": ({}, "Alfa 03-15 06:00 16 LP 1 03-15 06:00; Bravo 03-15 14:30 11.5"),
    "estimated-and-actual": ({}, "Bravo 03-14 23:00 10 1 03-14 23:00; Charlie 03-15 10:00 8"),
    "messy": (
        {"bad_rows": "skip", "now": "2027-03-15 07:00"},
        "Bravo 03-14 09:00 22 1 03-14 20:00; Charlie 03-13 09:00 24 2 03-13 12:00; Foxtrot 03-15 06:00 10; "
        "TBN (1) 03-16 06:00 10; TBN (2) 03-18 06:00 10",
    ),
}


@pytest.mark.parametrize("name", READ)
def test_a_line_up_gives_its_calls_and_a_plan(name):
    fields, expected = READ[name]
    port = quaylab.read(FOLDER / f"{name}.csv", fields)

    def told(ship):
        start = ship.start is not None and port.when(ship.start)[5:]
        parts = ship.id, port.when(ship.arrival)[5:], f"{ship.handling * port.scale:g}", ship.berth, start
        return " ".join(filter(None, parts))

    assert "; ".join(map(told, port.ships)) == expected
    assert quaylab.solve(port, "fcfs").objective > 0


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("bilingual-tonnes", ["'Peso Weight'", "--with rate=N"]),
        ("phases", ["--with berths=N"]),
        ("arrivals-only", ["--with handling=HOURS", "'CURRENT_LOCATION'"]),
        ("feet", ["line 4", "'CHARLIE' has no arrival", "--with bad_rows=skip"]),
        ("messy", ["3 rows", "line 2: ships 'Alfa' and 'Bravo'", "line 5", "line 6", "--with bad_rows=skip"]),
    ],
)
def test_what_a_line_up_lacks_is_asked_for_by_its_setting(name, said):
    with pytest.raises(quaylab.InputError) as refusal:
        quaylab.read(FOLDER / f"{name}.csv")
    assert [words for words in said if words not in str(refusal.value)] == []


def test_feet_become_metres():
    berths = [{"id": "A", "length": 300, "depth": 12}]
    ship = quaylab.read(FOLDER / "feet.csv", berths=berths, bad_rows="skip").ships[0]
    assert (ship.length, ship.draft) == (228.6, 11.7348)
