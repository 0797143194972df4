"""A port's tables and settings, its own plan, and the workbook that a planner gets back."""

import json
import shutil
from datetime import datetime

import openpyxl
import pytest

import quaylab
from pipelines.campaign.problems import Problems
from pipelines.campaign.readings import Readings
from pipelines.campaign.sources import resolve_sources
from pipelines.campaign.spec import Source
from tests.driving import ROOT
from tests.quaylab.terminal import typed
from tests.solvers.io.sheets.saving import workbook

PORT = ROOT / "data" / "examples" / "port"
LIST = "ship,eta,handling,cargo,tide\nA,2027-03-14 08:00,2,Wheat,in\n"
INTENDED = (
    "Vessel,ETA,Handling,berth,ETB,Agent\n"
    "Long,2027-03-14 00:00,10,North,2027-03-14 00:00,=1+1\n"
    "Short,2027-03-14 01:00,1,North,2027-03-14 10:20,Osprey\n"
)

pytestmark = pytest.mark.filterwarnings("ignore::solvers.io.notices.Notice")


def test_a_berth_may_take_a_row_for_each_closure_or_list_them(desk):
    rows = "Berth;Cargo;Closed from;Closed until\nN;wheat, salt;14/03/2027 01:00;14/03/2027 02:00\n"
    desk.save(rows + "N;;15/03/2027 00:00;15/03/2027 03:00\nN;;01/01/2027;02/01/2027\n", "rows.csv")
    both = "2027-03-14 01:00 to 2027-03-14 02:00; 2027-03-15 00:00 - 2027-03-15 03:00"
    desk.save(f"Berth,Cargoes,Closures\nN,wheat/salt,{both}\nTotal,,\n* as surveyed\n", "listed.csv")
    for table in ("rows.csv", "listed.csv"):
        read = desk.read(LIST, berths=table)
        assert read["berths"] == [
            {"id": "N", "opens": 0, "cargo": ["wheat", "salt"], "closures": [[1, 2], [24, 27]]}
        ]
        assert read["ships"][0]["cargo"] == "wheat"


def test_a_fault_in_a_table_names_that_table(desk):
    table = desk.save("Berth,Length\nN,long\n", "berths.csv")
    with pytest.raises(quaylab.InputError, match="line 2, column 'Length'") as refusal:
        desk.read(LIST, berths="berths.csv")
    assert refusal.value.file == str(table)


def test_sheets_of_berths_and_tides_are_found_and_the_list_is_neither(desk):
    book = workbook(
        [
            ["Name", "Berth", "LOA", "ETA", "Handling", "Tide"],
            ["A", "N", 90, datetime(2027, 3, 14, 8), 2, "in"],
        ],
        Quays=[["Name", "Max draft"], ["N", 9], ["S", 8]],
        Tides=[["Date", "From", "To"], [datetime(2027, 3, 14), "23:00", "01:00"]],
    )
    read = desk.read(book)
    assert ([berth["depth"] for berth in read["berths"]], read["tides"]) == ([9, 8], [[23, 25]])


def test_a_coarse_clock_narrows_tides_and_widens_closures(desk):
    spans = [["2027-03-14 08:10", "2027-03-14 08:50"], ["2027-03-14 09:10", "2027-03-14 11:50"]]
    read = desk.read(LIST, berths=[{"id": "N", "closures": spans[1:]}], tides=spans, clock={"minutes": 60})
    assert (read["tides"], read["berths"][0]["closures"]) == ([[10, 11]], [[9, 12]])


def test_with_prevails_over_the_file_of_settings_whose_faults_name_it(desk):
    settings = desk.save("berths: 2\ncolumns: {name: Hull, arrival: Roads}\nhandling: 3\n", "port.yaml")
    read = desk.read("Hull,Roads,Pilot\nA,1,2\n", settings=settings, **{"columns.arrival": "Pilot"})
    assert read["ships"] == [{"id": "A", "arrival": 2, "handling": 3, "weight": 1}]
    settings.write_text("rate_per: week\n")
    with pytest.raises(quaylab.InputError, match=r"port\.yaml: rate_per"):
        desk.read(LIST, settings=settings)


def test_a_campaign_finds_the_tables_beside_its_file_and_sees_them_change(tmp_path):
    shutil.copytree(PORT, tmp_path / "port")
    (tmp_path / "port" / "lineup.csv").rename(tmp_path / "week.csv")
    source = Source.model_validate(
        {"files": ["week.csv"], "with": {"settings": "port/port.yaml"}, "vary": {"buffer": [1, 2]}}
    )

    def ids(readings):
        return {
            item.id for item in resolve_sources([source], tmp_path, "instances", [], Problems(), readings)
        }

    before = ids(readings := Readings())
    table = tmp_path / "port" / "berths.csv"
    table.write_text(table.read_text().replace("350", "360"))
    assert len(before | ids(Readings(readings.now))) == 4


def test_the_port_s_plan_is_costed_beside_ours(desk):
    port = desk.instance(INTENDED)
    comparison = quaylab.compare_with_port(port, quaylab.solve(port))
    assert port.clock.minutes == 60
    assert (comparison.port_waiting, comparison.waiting) == (pytest.approx(9 + 1 / 3), 2)
    assert (comparison.saved, comparison.port_objective) == pytest.approx((7 + 1 / 3, 20 + 1 / 3))
    assert ([move.ship for move in comparison.moves], comparison.violations) == (["Long", "Short"], [])


def test_a_rule_that_the_port_s_plan_breaks_is_named_and_unplanned_ships_do_not_count(desk):
    file = desk.save(INTENDED.replace("10:20", "09:20") + "Late,2027-03-15 00:00,1,,,\n")
    found = json.loads(typed("solve", file, "--method", "fcfs", "--json").stdout)["port_plan"]
    assert (found["ships"], found["port_objective"]) == (2, None)
    assert [violation["rule"] for violation in found["violations"]] == ["overlap"]


def test_the_xlsx_plan_keeps_the_list_s_columns_and_reads_back(desk):
    port = desk.instance(INTENDED)
    quaylab.write(port, result := quaylab.solve(port), desk.folder / "plan.xlsx")
    header, _, long = openpyxl.load_workbook(desk.folder / "plan.xlsx").active.rows
    assert [cell.value for cell in header[-6:]] == [
        "Vessel",
        "ETA",
        "Handling",
        "berth (list)",
        "ETB",
        "Agent",
    ]
    assert (long[0].value, long[-1].value, long[-1].data_type) == ("Long", "=1+1", "s")
    assert quaylab.check(port, desk.folder / "plan.xlsx").objective == result.objective


def test_even_a_plain_list_gets_its_account(desk):
    done = typed("solve", desk.save("ship,eta,handling\nA,0,1\n"), "--with", "berths=1", "--method", "fcfs")
    assert "'eta' is arrival" in done.stderr
    assert "port's" not in done.stdout


def test_a_plan_is_not_written_over_a_table(desk):
    table = desk.save("Berth\nN\n", "berths.csv")
    assert typed("solve", desk.save(LIST), "--with", f"berths={table}", "--out", table).exit_code == 2
    assert desk.read(LIST, berths="berths.csv")["berths"][0]["id"] == "N"


def test_the_page_shows_what_the_example_gives():
    port = quaylab.read(PORT / "lineup.csv", settings=PORT / "port.yaml", now="2027-03-15 07:00")
    comparison = quaylab.compare_with_port(port, quaylab.solve(port, iterations=10_000))
    page = (ROOT / "docs" / "port-week.md").read_text(encoding="utf-8")
    assert set(page.split("```text\n")[1].split("```")[0].splitlines()) < set(
        quaylab.account(port).splitlines()
    )
    assert f"hours saved      {comparison.saved:g} h" in page
    assert comparison.violations[0].message in page
