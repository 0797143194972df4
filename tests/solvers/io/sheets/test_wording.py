"""The same list, and the same tables, in other planners' words."""

import pytest

import quaylab

LIST = "Vessel,ETA,Hours,Ship LOA (m),Max. draught,Type of cargo\nA,2027-05-14 06:00,5,190,9,wheat/Barley\n"
SERVICES = "Vessel,Service,ETA,Tonnes\nA,{},0,12000\nB,{},1,6000\n"

pytestmark = pytest.mark.filterwarnings("ignore::solvers.io.notices.Notice")


def values(read, field):
    return [ship.get(field) for ship in read["ships"]]


@pytest.mark.parametrize(
    "header",
    [
        "Berth;Berth length (m);Depth alongside (m);Cargoes handled;Unavailable from;Unavailable until",
        "Berço;Comprimento máx. (m);Calado permitido;Cargas permitidas;Manutenção início;Manutenção fim",
        "Muelle;Eslora máxima;Calado máx.;Mercancías;Cerrado desde;Cerrado hasta",
        "Berth;Quay length;Max. permissible draft;Products;Closed from;Reopens",
    ],
)
def test_a_qualified_header_keeps_its_limit(desk, header):
    desk.save(f"{header}\nN;200;11;wheat, barley;14/05/2027 10:00;14/05/2027 12:00\n", "berths.csv")
    read = desk.read(LIST, berths="berths.csv")
    limits = {"length": 200, "depth": 11, "cargo": ["wheat", "barley"], "closures": [[10, 12]]}
    assert read["berths"] == [{"id": "N", "opens": 0, **limits}]
    assert [values(read, field) for field in ("length", "draft", "cargo")] == [[190], [9], [limits["cargo"]]]


def test_other_measures_are_no_limits_and_the_account_says_which_would_be(desk):
    desk.save("Berth,Air draft,Min length\nN,40,50\n", "berths.csv")
    port = desk.instance(LIST, berths="berths.csv")
    assert (port.berths[0].depth, port.berths[0].length) == (None, None)
    assert "Closed from, Closed until" in quaylab.account(port)


def test_a_closure_of_no_length_is_refused(desk):
    desk.save("Berth,Closed from,Closed until\nN,2027-05-14,2027-05-14\n", "berths.csv")
    with pytest.raises(quaylab.InputError, match="a date alone means 00:00"):
        desk.read(LIST, berths="berths.csv")


def test_a_ship_that_depends_on_the_tide_needs_it(desk):
    read = desk.read("Vessel,ETA,Hours,Tide dependent\nA,0,5,Y\nB,0,5,N\n", berths=1, tides=[[0, 99]])
    assert values(read, "tide") == ["both", None]


@pytest.mark.parametrize(
    "header", ["Act. Time of Departure", "Departure time (actual)", "Data real de saída"]
)
def test_an_actual_departure_drops_its_ship(desk, header):
    assert values(desk.read(f"Vessel,Prev. Chegada,Hours,{header}\nA,0,5,6\nB,1,5,\n", berths=1), "id") == [
        "B"
    ]


def test_a_ship_that_has_left_its_last_port_is_still_to_come(desk):
    rows = "A,0,5,Departed last port\nB,0,5,Left anchorage\nC,0,5,Departed\nAverage,,5,\n"
    assert values(desk.read(f"Vessel,ETA,Hours,Status\n{rows}", berths=1), "id") == ["A", "B"]


def test_the_cargo_s_tonnes_go_before_a_tonnage(desk):
    read = desk.read("Vessel,ETA,Tonnage,Cargo (t)\nA,0,80000,24000\n", berths=1, rate=1000)
    assert values(read, "handling") == [24]


def test_a_service_is_no_handling_where_it_is_a_code_or_the_tonnes_disagree(desk):
    assert values(desk.read(SERVICES.format("2M", "3PX"), berths=1, rate=1000), "handling") == [12, 6]
    assert values(desk.read(SERVICES.format("9H", "7H"), berths=1), "handling") == [9, 7]
    with pytest.raises(quaylab.InputError, match=r"columns\.handling=null"):
        desk.read(SERVICES.format(101, 205), berths=1, rate=1000)


@pytest.mark.parametrize(("cells", "weights"), [((1, 1, 1000), [1, 1, 1000]), ((0, 0, 60000), [1, 1, 1])])
def test_one_large_weight_is_a_priority_or_tonnes_by_its_size(desk, cells, weights):
    text = "ship,eta,handling,weight\nA,0,1,{}\nB,0,1,{}\nC,0,1,{}\n".format(*cells)
    assert values(desk.read(text, berths=1), "weight") == weights


def test_ships_of_like_names_keep_their_own(desk):
    assert values(desk.read("ship,eta,handling,call\nA-1,0,5,7\nA1,0,2,8\n", berths=1), "id") == ["A-1", "A1"]


def test_a_column_that_is_ignored_on_purpose_is_no_misspelling(desk):
    port = desk.instance("ship,eta,handling,Status\nA,0,5,Sailed\n", berths=1, **{"columns.status": None})
    assert "did you mean" not in quaylab.account(port)


def test_a_row_of_units_is_no_berth(desk):
    desk.save("Berth,Length,Depth,Cargo\n-,m,[m],-\nX,,,\nN,200,11,\n", "berths.csv")
    assert [berth["id"] for berth in desk.read(LIST, berths="berths.csv")["berths"]] == ["X", "N"]
    desk.save("Berth,Length\n-,200\n", "berths.csv")
    with pytest.raises(quaylab.InputError, match="has no name"):
        desk.read(LIST, berths="berths.csv")


def test_a_berth_s_number_may_be_written_with_a_point(desk):
    read = desk.read("ship,eta,handling,berth,ATB\nA,0,5,2.0,1\nB,0,5,,\n", berths=2)
    assert values(read, "berth") == ["2", None]


def test_a_table_s_header_in_a_second_language_is_no_berth(desk):
    desk.save("Berço,Mercadoria\nBerth,Cargo\nN,wheat\n", "berths.csv")
    assert [berth["id"] for berth in desk.read(LIST, berths="berths.csv")["berths"]] == ["N"]
