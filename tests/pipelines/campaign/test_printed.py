"""References, published results and groups, from the files that people write to the campaign's instances."""

import json
import shutil
from statistics import fmean

import pytest
from openpyxl import Workbook

from pipelines import catalog
from pipelines.campaign.expand import load_campaign
from pipelines.campaign.printed import read_printed
from pipelines.campaign.table_keys import TableFile
from solvers.core.errors import InputError
from solvers.io.sheets.headers import Column, Kind
from tests.conftest import ROOT
from tuning.loading import load_study

NAMES = ["f2x1-a.json", "f2x1-b.json", "F10x1-a.json"]


@pytest.fixture
def load(tmp_path):
    instance = json.loads((ROOT / "data/examples/berth.json").read_text())
    for place, name in enumerate(NAMES):
        instance["ships"][0]["arrival"] = place
        (tmp_path / name).write_text(json.dumps(instance))

    def loaded(table="", **keys):
        (tmp_path / "t.csv").write_text(table, encoding="utf-8")
        spec = {"instances": [{"files": NAMES}], "methods": ["fcfs"]} | keys
        (tmp_path / "c.yaml").write_text(json.dumps(spec))
        return load_campaign(tmp_path / "c.yaml")

    return loaded


def paper(file="t.csv", **entry):
    return {"methods": ["fcfs", {"name": "Smith", "published": file, **entry}]}


def figures(campaign):
    return {result.item.name: tuple(result.figures) for result in campaign.published}


@pytest.mark.parametrize(
    "table",
    [
        "instance,objective,seconds\nf2x1-a.json,1250.5*,2.5\nf2x1-b.json,-,-\nF10x1-a.json,7,60\n",
        "Table 4\n\nInstância;Média;Tempo (s)\nF2X1-A;1.250,5 *;2,5\nf2x1-b;–;\nf10x1-a;7;60\nMédia;9;9\n",
        "Inst.\tAvg.\tTime (ms)\nf2x1_a.txt\t1,250.5*\t2500\nf10x1-a\t7\t60000\n* proven optimal\n",
        "Table 4 of Smith\ninstance time (s) objective\nf2x1-a 2,5 1250,5*\nf2x1-b - -\nf10x1-a 60 7\n",
        "  Instance   Objective value   CPU\n  f2x1-a     1250.5*           2.5\n  f10x1-a    7     >60\n",
        "| instance | cost | time |\n|---|--:|--:|\n| f2x1-a | 1250.5* | 2.5 |\n| f10x1-a | **7** | 60 |\n",
    ],
    ids=["plain", "brazilian", "tabs", "from a pdf", "aligned", "markdown"],
)
def test_a_table_reads_the_same_however_it_is_typed(load, table):
    campaign = load(table, **paper())
    assert figures(campaign) == {
        NAMES[0]: (1250.5, None, None, 2.5, True),
        NAMES[2]: (7, None, None, 60, False),
    }
    assert campaign.notices == []


def test_a_workbook_reads_too_and_times_are_scaled(load, tmp_path):
    book = Workbook()
    for row in (["Results"], ["Instance", "Best", "Mean", "Time (min)"], ["f2x1-a", "10*", 10.5, 2]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert figures(load(**paper("t.xlsx", time_factor=0.5))) == {NAMES[0]: (10.5, 10, None, 60, True)}


def test_a_name_may_lack_a_long_extension_or_hold_a_point(load, tmp_path):
    files = ["g1.dimacs", "bay.a.txt", "bay.b.txt", "bay.txt", "a280.tsp.gz"]
    for name in files:
        (tmp_path / name).write_text(name)
    keys = {"problems": [{"name": "tsp"}], "instances": [{"files": files}], "references": "t.csv"}
    methods = [{"command": ["cat", "{file}"], "parse": {"objective": "(1)"}}]
    campaign = load("instance,best\nG1,1\nbay.a,2\nBay.B,3\na280,5\n", methods=methods, **keys)
    assert [item.reference for item in campaign.items] == [1, 2, 3, None, 5]


def test_names_of_no_instance_and_of_two_are_reported(load, tmp_path):
    shutil.copy(ROOT / "data/examples/bacap.json", tmp_path / "f2x1-a.txt")
    instances = [{"files": [*NAMES, "f2x1-a.txt"]}]
    table = "instance,best\nf2x1-a,1\nf2x1-b,2\nf9,3\nf8,-\n-,-\n"
    campaign = load(table, references="t.csv", instances=instances, methods=["auto"])
    assert [item.reference for item in campaign.items] == [None, 2, None, None]
    assert "no instance, and cannot be used: 'f9' (line 4), 'f8' (line 5)." in campaign.notices[0]
    assert "more than one instance, and cannot be used: 'f2x1-a' (line 2" in campaign.notices[1]


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (
            "instance,objective\nf2x1-a,abc\n",
            paper(),
            r"t.csv: line 2, column 'objective': expected a number",
        ),
        ("instance\tobjective\nf2x1-a\t1,250\n", paper(), "decimal: point"),
        ("instance,objective\nf2x1-a,1\nF2x1-a,2\n", paper(), "line 3: gives other values .* than line 2"),
        ("instance best known bound\nf2x1-a 5 4\n", {"references": "t.csv"}, "fewer cells"),
        ("instance,seconds\nf2x1-a,1\n", paper(), "'objective' is missing"),
        ("instance,objective\n", paper(), "no row below"),
        ("just words\n", paper(), "has no header"),
        ("instance,best,mean\nf2x1-a,9,8\n", paper(), "worse than the objective"),
        ("instance,best,bound\nf2x1-a,5,6\n", {"references": "t.csv"}, "line 2: the bound of 6 lies beyond"),
        ("", {"references": "absent.csv"}, "absent.csv"),
        ("", paper(seeds=3), r"methods\[1\].seeds: does not go with published"),
        ("instance,objective\nf2x1-a,1\n", paper(name="fcfs"), "also labelled 'fcfs'"),
        ("instance,objective\nf2x1-a,1\n", paper() | {"baseline": "smyth"}, "baseline: .* 'Smith'"),
        ("", {"group_by": "(f"}, "group_by: .* is not a regular expression"),
        ("", {"group_by": ["ships"]}, "group_by: unknown field"),
        ("", {"columns": ["median"]}, "columns"),
    ],
)
def test_a_fault_is_named_with_its_place(load, table, keys, message):
    with pytest.raises(InputError, match=message):
        load(table, **keys)


def test_the_decimal_mark_can_be_stated(load):
    campaign = load("instance\tbest\nf2x1-a\t1,250\n", references={"file": "t.csv", "decimal": "point"})
    assert campaign.items[0].reference == 1250


def test_references_say_whose_they_are_and_change_no_id(load):
    table = "instance;best;bound;source\nf2x1-a;10*;;Lee 2020\nf2x1-b;12;9;\nf10x1-a;3;-;Computed\n"
    campaign = load(table, references="t.csv", group_by="x")
    assert [(item.reference, item.reference_bound, item.reference_source) for item in campaign.items] == [
        (10, 10, "Lee 2020"),
        (12, 9, "t.csv"),
        (3, None, "computed (t.csv)"),
    ]
    assert [run.id for run in campaign.runs()] == [run.id for run in load().runs()]


def test_references_go_before_the_catalogue(load, public):
    instances = [{"files": str(public / "cordeau/i0[12]")}]
    campaign = load("instance,best\nI01,1400\n", references="t.csv", instances=instances)
    assert [(item.reference, item.reference_source) for item in campaign.items] == [
        (1400, "t.csv"),
        (1261, "computed"),
    ]
    assert "1400 lies beyond the bound of 1409" in campaign.notices[0]


def test_references_reach_a_study(load, tmp_path):
    load("instance,best\nf2x1-a,10\nf2x1-b,12\n")
    sources = {"train": [{"files": NAMES[0]}], "test": [{"files": NAMES[1]}]}
    (tmp_path / "s.yaml").write_text(
        json.dumps({"method": "brkga", "references": "t.csv", "trials": 2} | sources)
    )
    study = load_study(tmp_path / "s.yaml")
    assert (study.train[0].reference, study.test[0].reference, study.notices) == (10, 12, [])


def test_groups_come_from_a_pattern_from_fields_or_from_the_source(load):
    campaign = load(group_by=r"^(f\d+x\d+)")
    assert [item.group for item in campaign.items] == ["f2x1", "f2x1", None]
    assert "In no group: F10x1-a.json" in campaign.notices[0]
    generated = {"generate": "berth", "grid": {"ships": [3, 4]}, "set": {"berths": 2}, "seeds": 2}
    campaign = load(instances=[generated, {"files": NAMES[0], "group": "real"}], group_by=["ships", "berths"])
    assert [item.group for item in campaign.items][1:] == [
        "ships=3 berths=2",
        *["ships=4 berths=2"] * 2,
        "real",
    ]


def test_a_file_in_two_sets_has_the_value_of_the_set_whose_fields_it_has(load, public):
    name = "instance_Gen_Meisel2009_10m_30_2.dat"
    [item] = load(instances=[{"files": str(public / "bacasp" / name)}], methods=["greedy"]).items
    values = {
        key: next(e.best for e in catalog.entries(key) if e.file == name) for key in ("correcher", "bacasp")
    }
    assert item.reference == values["correcher"] < values["bacasp"]


@pytest.mark.parametrize(
    ("name", "field", "mean"),
    [
        ("mauri-2010-atp-lp", "objective", 1306.87),
        ("mauri-2010-atp-lp", "seconds", 93.99),
        ("mauri-2010-tabu", "objective", 1309.67),
        ("mauri-2010-cplex", "objective", 3495.65),
        # That paper prints no means, but says that these three reach every optimum.
        *((f"azevedo-2014-{name}", "objective", 1306.77) for name in ("gspp", "annealing-cs", "brkga-cs")),
    ],
)
def test_the_shipped_tables_have_their_papers_means(tmp_path, name, field, mean):
    table = read_printed(TableFile(file=f"{name}.csv"), tmp_path, [Column(field, Kind.NUMBER)])
    assert [table.text(row, "instance") for row in table.rows] == [e.file for e in catalog.entries("cordeau")]
    numbers = [table.value(row, field).number for row in table.rows]
    assert fmean(number for number in numbers if number is not None) == pytest.approx(mean, abs=0.005)
