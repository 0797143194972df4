"""From the rows of a line-up to ships, and the headers that have two meanings."""

import pytest

from tests.solvers.io.sheets.saving import workbook


def ships(desk, text, field="handling", **fields):
    return {ship["id"]: ship.get(field) for ship in desk.read(text, **{"berths": 1} | fields)["ships"]}


def test_columns_that_no_rule_needs_leave_the_instance_as_it_is(desk):
    plain = desk.read("ship,eta,handling\nA,2027-03-14 08:00,2\n", berths=2)
    more = "LOA,Draft,Cargo,Tide,Berth,ETB,ETD,Voyage,Status,Rate,Tonnes"
    cells = "199.9,deep,salt,in,North,2027-03-13 09:17,see agent,4E,Confirmed,fast,1.200"
    assert desk.read(f"ship,eta,handling,{more}\nA,2027-03-14 08:00,2,{cells}\n", berths=2) == plain


def test_handling_comes_from_the_first_source_that_a_ship_has(desk):
    text = (
        "ship,eta,etb,etd,handling,tonnes,rate (t/h)\n"
        "column,0,2,9,1,600,100\nberthing,0,2,9,,600,100\narrival,0,,9,,600,100\n"
        "own rate,0,,,,600,100\nour rate,0,,,,600,\nnone,0,,,,,\n"
    )
    expected = {"column": 1, "berthing": 7, "arrival": 9, "own rate": 6, "our rate": 12, "none": 18}
    assert ships(desk, text, rate=1200, rate_per="day", handling=18) == expected
    assert "2 from quantity over rate" in desk.notes


def test_a_rate_with_no_period_is_asked_for_and_no_row_is_skipped_for_it(desk):
    text = "navio,chegada,quantidade,prancha\nA,0,4800,2400\n"
    assert "--with rate_per=day" in desk.refusal(text, berths=1, bad_rows="skip")
    assert ships(desk, text, rate_per="day") == {"A": 48}


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Tonnes", "12.000"), ("Peso (kg)", "12000000"), ("Peso (mil t)", "12"), ("Carga (t)", "12 000")],
)
def test_twelve_thousand_tonnes(desk, header, cell):
    assert ships(desk, f"ship;eta;{header}\nA;0;{cell}\n", rate=1000) == {"A": 12}


def test_a_weight_that_may_be_either_is_asked_for(desk):
    text = "ship,eta,handling,Weight\nA,0,1,300\nB,0,1,800\n"
    assert "columns.weight=Weight or --with columns.quantity=Weight" in desk.refusal(text, berths=1)
    assert ships(desk, text, "weight", columns={"weight": "Weight"}) == {"A": 300, "B": 800}
    assert ships(desk, text, "weight", columns={"weight": None}) == {"A": 1, "B": 1}
    assert ships(desk, text.replace("00", "0000"), "weight") == {"A": 1, "B": 1}
    assert ships(desk, text.replace("00", ""), "weight") == {"A": 3, "B": 8}


def test_service_is_hours_where_the_times_agree(desk):
    assert ships(desk, "ship,eta,etd,service\nA,0,5,5\nB,1,10,8\n") == {"A": 5, "B": 8}


def test_one_impossible_deadline_among_others_is_kept(desk):
    text = "ship,eta,handling,deadline\nA,0,5,3\nB,0,5,30\nC,0,5,30\n"
    assert ships(desk, text, "deadline") == {"A": 3, "B": 30, "C": 30}


def test_a_column_at_fault_in_every_row_is_named_with_its_setting(desk):
    text = "navio,chegada,duração,prazo\nA,2027-03-14,5,3\nB,2027-03-14,5,2\n"
    assert "columns.deadline=null" in desk.refusal(text, berths=1)


def test_a_voyage_joins_rows_only_within_a_day(desk):
    text = "ship,voyage,eta,tonnes\nA,1,0,100\nA,1,2,200\nB,1,0,100\nA,1,90,400\nA,1,90,400\n"
    assert ships(desk, text, rate=100) == {"A (1)": 3, "B": 1, "A (2)": 4}


def test_a_call_is_joined_though_a_row_spells_the_ship_otherwise_or_lacks_the_number(desk):
    text = "call,ship,eta,tonnes\n,Alfa,0,100\n7,ALFA,0,200\n7,Alfa.,1,300\n8,Alfa,0,400\n"
    assert ships(desk, text, rate=100) == {"Alfa (7)": 6, "Alfa (8)": 4}


def test_a_call_with_one_bad_row_is_skipped_whole(desk):
    text = "call,ship,eta,tonnes\n1,A,0,100\n1,A,0,lots\n2,B,0,100\n3,C,0,1,00\n"
    assert ships(desk, text, rate=100, bad_rows="skip") == {"B": 1}
    assert "3 skipped" in desk.notes
    assert "line 3, column 'tonnes'" in desk.notes


def test_an_unknown_status_is_named_and_can_be_given_a_meaning(desk):
    text = "ship,eta,handling,status\nA,0,1,Vertrokken\nB,0,1,Not berthed\n"
    assert ships(desk, text, "start") == {"A": None, "B": None}
    assert "--with status.Vertrokken=left" in desk.notes
    assert list(ships(desk, text, status={"vertrokken": "left"})) == ["B"]


def test_now_tells_what_has_happened_under_a_plain_header_but_not_under_a_forecast(desk):
    rows = "A,0,1,5\nB,0,6,12\nC,0,13,15\n"
    assert ships(desk, f"ship,eta,berthing,departure\n{rows}", "start", now=8) == {"B": 6, "C": None}
    assert ships(desk, f"ship,eta,etb,etd\n{rows}", "start", now=8) == dict.fromkeys("ABC")
    assert "due to have left by now" in desk.notes


def test_a_ship_alongside_stays_though_it_does_not_fit_and_needs_no_tide_to_come_in(desk):
    text = "ship,eta,atb,handling,berth,LOA,tide\nA,0,1,5,berth 01,300,both\n"
    (ship,) = desk.read(text, berths=[{"id": "1", "length": 200}], tides=[[8, 9]])["ships"]
    assert (ship["berth"], ship["tide"], "length" in ship) == ("1", "out", False)
    assert "does not take their length" in desk.notes


def test_sheets_named_after_statuses_are_one_list(desk):
    book = workbook(
        [["Read me"]],
        Alongside=[["Ship", "Berth", "ATB", "ETD"], ["A", "North", 2, 9]],
        Expected=[["Week 11"], ["Ship", "ETA", "ETD"], ["B", 4, 8], ["C", "soon", 9]],
    )
    assert "sheet 'Expected', row 4" in desk.refusal(book)
    assert ships(desk, book, "start", bad_rows="skip") == {"A": 2, "B": None}


def test_a_date_alone_in_its_row_serves_the_times_below_it(desk):
    text = "ship,eta,etd\nMon 15/03/2027\nA,06:00,09:00\nTue 16/03/2027\nB,07:00,08:00\n"
    assert ships(desk, text, "arrival") == {"A": 6, "B": 31}


def test_a_year_is_never_guessed(desk):
    text = "ship,eta,handling\nA,15 Mar 0600,1\nB,15 Mar 2030,1\n"
    assert "--with year=" in desk.refusal(text, berths=1)
    read = desk.read(text, berths=1, year=2027)
    assert (read["clock"]["origin"][:10], read["ships"][1]["arrival"]) == ("2027-03-15", 41)


def test_a_bacap_list_takes_columns_only_and_bad_rows(desk):
    text = "Hull,length,position,eta,eft,handling 2,Yard\nA,5,0,0,9,4,E\nB,5,0,0,9,4,W\nC,5,0,?,9,4,E\n"
    settings = {"columns.name": "Hull", "only.Yard": "E", "bad_rows": "skip"}
    read = desk.read(text, quay_length=20, horizon=48, cranes=2, **settings)
    assert [ship["id"] for ship in read["ships"]] == ["A"]


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"columns.name": "Hull"}, "there is no column 'Hull'"),
        ({"columns.arival": "eta"}, "did you mean 'arrival'?"),
        ({"only.cargo": "tea"}, "no row has tea here, only 'salt'"),
        ({"now": "2027-03-14"}, "expected a number"),
        ({"berths": "quays.csv"}, "there is no file 'quays.csv'"),
    ],
)
def test_a_wrong_setting_is_named(desk, fields, said):
    assert said in desk.refusal("ship,eta,handling,cargo\nA,0,1,salt\n", **{"berths": 1} | fields)
