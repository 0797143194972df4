from datetime import datetime, time, timedelta

import pytest

from tests.solvers.io.sheets.saving import delimited, workbook

HEADER = ["ship", "arrival", "handling", "deadline", "weight"]
FIRST, DUE, SECOND = datetime(2027, 3, 14, 8, 30), datetime(2027, 3, 15, 20), datetime(2027, 3, 15, 1)
SHIPS = [["João, o Grande", FIRST, 7.5, DUE, 1.5], ["Boreal", SECOND, 30, None, None]]
EXPECTED = {
    "problem": "berth",
    "objective": "service",
    "berths": [{"id": "1", "opens": 0}],
    "ships": [
        {"id": "João, o Grande", "arrival": 17, "handling": 15, "deadline": 88, "weight": 1.5},
        {"id": "Boreal", "arrival": 50, "handling": 60, "weight": 1},
    ],
    "clock": {"origin": "2027-03-14T00:00:00", "minutes": 30},
}


def written(dates="%Y-%m-%d %H:%M", decimal="."):
    def cell(value):
        if isinstance(value, datetime):
            return value.strftime(dates)
        return str(value).replace(".", decimal) if isinstance(value, float) else value

    return [[cell(value) for value in row] for row in SHIPS]


def serials():
    return [[SHIPS[0][0], 46460.354167, 7.5, 46461.833333, 1.5], ["Boreal", 46461.041667, 30]]


SAVED = {
    "plain": delimited([HEADER, *written()]),
    "brazilian excel": delimited([HEADER, *written("%d/%m/%Y %H:%M", ",")], ";", "cp1252", "\r\n"),
    "unicode text": delimited([HEADER, *written("%m/%d/%y %I:%M %p")], "\t", "utf-16", "\r\n"),
    "quoted decimal commas": delimited([HEADER, *written(decimal=",")], ",", "utf-8-sig", "\r"),
    "title and gaps": delimited([["Ships; week 11, arrival"], [], HEADER, ["", ""], *written(), []], ";"),
    "any order": delimited([row[::-1] for row in [HEADER, *written()]]),
    "header on each page": delimited([HEADER, written()[0], HEADER, ["# page 2"], written()[1]]),
    "totals": delimited([HEADER, *written(), ["Total", "", 37.5]]),
    "totals with no label": delimited([HEADER, *written(), ["", "", 37.5]]),
    "a count": delimited([HEADER, *written(), ["2 vessels", "", 37.5]]),
    "serials": delimited([HEADER, *serials()]),
    "workbook": workbook([HEADER, *SHIPS]),
    "workbook of text": workbook(
        [["Line-up"], [], *([None, *row] for row in [HEADER, *written("%d.%m.%Y %Hh%M", ",")])]
    ),
    "workbook of serials": workbook([HEADER, *serials()]),
    "workbook of times": workbook(
        [HEADER, [SHIPS[0][0], FIRST, time(7, 30), DUE, 1.5], ["Boreal", SECOND, timedelta(hours=30)]]
    ),
    "workbook with a cover": workbook([["Read me"]], Ships=[HEADER, *SHIPS]),
}


@pytest.mark.parametrize("saved", SAVED)
def test_a_list_gives_the_same_instance_however_it_was_saved(desk, saved):
    assert desk.read(SAVED[saved], berths=1) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        "id|arrival|handling|deadline|weight",
        " VESSEL |E.T.A.|Handling_Time|Dead line|Priority",
        "Navio|Chegada|Processamento|Prazo|Prioridade",
        "Nome do Navio|Data/hora de chegada|Tempo de atendimento (horas)|Data limite|Peso",
        "EMBARCAÇÃO|Previsão de Chegada|Duracao [h]|Prazo final|peso",
        "VesselName|ETA (dd/mm/yyyy)|Handling\nhours|Deadline (local)|Priority (1-3)",
        "ship_name|arrival_time|handling_h|deadline|weight",
    ],
)
def test_headers_have_synonyms_in_any_case_and_spacing(desk, header):
    assert desk.read(delimited([header.split("|"), *written()]), berths=1) == EXPECTED


def test_unknown_columns_are_listed_once_and_a_misspelt_one_is_pointed_out(desk):
    header = "ship,eta,handling,Handling agent,Weight (t),LOA,dedline"
    (ship, _) = desk.read(f"{header}\nA,1,2,Acme,9000,200,4\nB,1,2,Acme,8000,180,5\n", berths=1)["ships"]
    assert ship == {"id": "A", "arrival": 1, "handling": 2, "weight": 1}
    assert desk.notes.count("ignoring") == 1
    assert all(name in desk.notes for name in ("Handling agent", "Weight (t)", "LOA"))
    assert "'dedline' (did you mean 'deadline'?)" in desk.notes


@pytest.mark.parametrize(
    "header",
    [
        "Est. handling time,Service,Operation",
        "Duration,Service,Berth name",
        "Service time,Service,Handling rate",
    ],
)
def test_a_liner_service_or_a_rate_is_not_taken_for_the_handling_time(desk, header):
    assert desk.read(f"ship,eta,{header}\nA,1,2,Asia loop,300\n", berths=1)["ships"][0]["handling"] == 2


@pytest.mark.parametrize(
    ("header", "fields"),
    [
        ("handling North,handling South", {}),
        ("handling_North,handling.South", {}),
        ("Atendimento (North),Tempo de atendimento no berço South (h)", {}),
        ("North handling,South handling time", {}),
        ("Berth North,Berth South", {}),
        ("handling North,handling South", {"berths": 2}),
        ("NORTH,south", {"berths": ["North", "South"]}),
    ],
)
def test_handling_may_have_a_column_for_each_berth(desk, header, fields):
    read = desk.read(f"ship,eta,{header}\nA,0,7,\nB,0,-,9\nC,0,3,4\n", **fields)
    assert [berth["id"] for berth in read["berths"]] == ["North", "South"]
    assert [s["handling"] for s in read["ships"]] == [{"North": 7}, {"South": 9}, {"North": 3, "South": 4}]


@pytest.mark.parametrize(
    ("header", "berths"),
    [
        ("Berço 10,Berço 2", ["2", "10"]),
        ("handling: West Quay,handling: East Quay", ["East Quay", "West Quay"]),
        ("handling H,handling G", ["G", "H"]),
        ("handling2,handling1", ["1", "2"]),
    ],
)
def test_berths_come_in_their_natural_order(desk, header, berths):
    assert [berth["id"] for berth in desk.read(f"ship,eta,{header}\nA,0,7,8\n")["berths"]] == berths


def test_with_gives_berth_hours_as_dates_and_a_field_for_every_ship(desk):
    berths = [{"id": "North", "opens": "2027-03-14T06:00", "closes": 48}]
    read = desk.read(
        "ship,eta,weight\nA,2027-03-14 08:30,\nB,2027-03-14,3\n", berths=berths, handling=4, weight=2
    )
    assert read["berths"] == [{"id": "North", "opens": 12, "closes": 96}]
    assert [(ship["handling"], ship["weight"]) for ship in read["ships"]] == [(8, 2), (8, 3)]


def test_a_name_stays_text(desk):
    rows = [["ship", "eta", "handling"], ["=1+1", 0, 1], [9321483, 0, 1], ["007", 0, 1]]
    for saved in (workbook(rows), delimited(rows)):
        assert [ship["id"] for ship in desk.read(saved, berths=1)["ships"]] == ["=1+1", "9321483", "007"]


def test_of_two_lists_in_a_workbook_one_must_be_chosen(desk):
    book = workbook([HEADER, ["A", 0, 1]], April=[HEADER, ["B", 0, 1]])
    assert "--with sheet=NAME" in desk.refusal(book, berths=1)
    assert desk.read(book, berths=1, sheet="April")["ships"][0]["id"] == "B"
    assert "did you mean 'April'?" in desk.refusal(book, berths=1, sheet="Abril")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("ship,eta\nA,1\n", "line 1: the column 'handling' is missing"),
        ("ship,arival,handling\nA,1,2\n", "'arival' is unknown; did you mean 'arrival'?"),
        ("ship,eta,arrival,handling\nA,1,1,2\n", "the columns 'eta' and 'arrival' both give 'arrival'"),
        ("ship,eta,handling\n", "no ship below this header"),
        ("ship,eta,handling\nA,1,2\n\nA,1,4\n", "line 2: the rows of one call of ship 'A' give different"),
        ("ship,eta,handling\nA,,2\n", "line 2, column 'eta': ship 'A' has no arrival"),
        ("ship,eta,handling\nA,soon,2\n", "line 2, column 'eta': expected a number, or a date"),
        ("ship,eta,handling\nA,1,0\n", "line 2, column 'handling': a handling time must be more than 0"),
        ("ship,eta,handling\nA,-1,2\n", "line 2, column 'eta': must not be negative"),
        ("ship,eta,handling\nA,1,2,5\n", "line 2: has 4 cells, and the header 3"),
        ("ship,eta,handling 1,handling 4\nA,1,2,3\n", "column 'handling 4': unknown berth '4'"),
        ("ship,eta,handling 1,handling 2\nA,1,,\n", "ship 'A' has no handling"),
        ("ship,eta,handling,weight\nA,1,2,1\nB,1,2", "line 3: the file ends in the middle of this row"),
        ('ship,eta,handling\nA,1,2\n"B,1,2\nC,1,2\n', "line 3: a quote is never closed"),
        ("Dear all,\nthe ships are late.\n", "is in no format that Quaylab knows"),
        (
            workbook([HEADER, ["A", 0, 1, "=B2+9"]]),
            "row 2, column 'deadline': the formula '=B2+9' has no value",
        ),
        (workbook([HEADER, ["A", 0, True]]), "sheet 'Sheet', row 2, column 'handling': expected a number"),
        (workbook([HEADER, *SHIPS])[:-200], "is it cut short or damaged?"),
    ],
    ids=range(18),
)
def test_a_fault_names_its_place_and_cause(desk, content, said):
    assert said in desk.refusal(content, berths=3)


def test_a_missing_field_is_asked_for_by_name(desk):
    assert "--with berths=N" in desk.refusal(SAVED["plain"])
    assert "did you mean 'berths'?" in desk.refusal(SAVED["plain"], berts=2)


QUAY = {"quay_length": 100, "horizon": 48, "cranes": 6}
CRANE_HEADER = (
    "navio;comprimento;posição preferida;carga de trabalho;min cranes;max cranes;chegada;eft;delay cost"
)


def test_crane_columns_make_the_list_a_bacap(desk):
    (ship,) = desk.read(f"{CRANE_HEADER}\nA;25;40;30,5;2;4;20;29;2\n", **QUAY)["ships"]
    given = {"length": 25, "preferred_position": 40, "workload": 30.5, "min_cranes": 2, "max_cranes": 4}
    assert ship.items() >= (given | {"eta": 20, "eft": 29, "delay_cost": 2}).items()
    assert "--with quay_length=N" in desk.refusal(f"{CRANE_HEADER}\nA;25;40;30;2;4;20;29;2\n")


def test_in_half_hour_periods_work_and_costs_are_still_by_the_hour(desk):
    row = "A;25;40;30;2;4;2027-03-14 08:30;2027-03-14 20:00;2"
    read = desk.read(f"{CRANE_HEADER}\n{row}\n", **QUAY, crane_cost=0.1)
    assert (read["horizon"], read["crane_cost"], read["clock"]["minutes"]) == (96, 0.05, 30)
    assert read["ships"][0].items() >= {"eta": 17, "eft": 40, "workload": 60, "delay_cost": 1}.items()


def test_handling_by_crane_count_gives_the_crane_range(desk):
    header = "ship,length,position,eta,eft,handling 1,handling with 2 cranes,handling (3 cranes)"
    (ship,) = desk.read(f"{header}\nA,25,40,0,30,,22,15\n", **QUAY)["ships"]
    assert (ship["min_cranes"], ship["max_cranes"], ship["handling"]) == (2, 3, {"2": 22, "3": 15})


@pytest.mark.parametrize(
    ("more", "said"), [("agent", "'workload' is missing"), ("workload", "--with min_cranes=N")]
)
def test_a_crane_column_that_is_missing_is_asked_for(desk, more, said):
    assert said in desk.refusal(f"ship,length,position,eta,eft,{more}\nA,25,40,0,30,9\n", **QUAY)
