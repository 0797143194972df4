import pytest

from solvers.core.errors import InputError
from solvers.core.registry import get_problem
from solvers.io.plans import read_plan
from solvers.io.writing import write_plan

BERTH, BACAP = get_problem("berth"), get_problem("bacap")
DATED = "ship,eta,handling\nJoão,2027-03-04 08:00,2\nBoreal,2027-03-04 09:00,3\n"
UNDATED = "ship,eta,handling\nJoão,8,2\nBoreal,9,3\n"
QUAY = "ship,length,position,eta,eft,handling 2\nA,5,3,2027-03-14 08:00,2027-03-14 20:00,4\n"


def verdict(desk, ships, plan, **fields):
    instance = desk.instance(ships, berths=["Norte"])
    return BERTH.check(*read_plan(desk.save(plan, "plan"), instance, fields))


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "xlsx"])
@pytest.mark.parametrize("origin", [None, "2027-03-04T00:00", "2027-03-04T00:00-03:00"])
def test_our_plan_reads_back_as_it_was_written(tmp_path, suffix, origin):
    names = ["=1+1", "'=1+1", "João", 'a "b", c', "007", "7", " padded ", "bell\x07", "_x0041_", "Total"]
    ships = [{"id": name, "arrival": 0, "handling": 1} for name in names]
    clock = origin and {"origin": origin, "minutes": 20}
    instance = BERTH.instance({"berths": [{"id": "-1"}], "ships": ships, "clock": clock})
    plan = {"visits": [{"ship": name, "berth": "-1", "start": start} for start, name in enumerate(names)]}
    write_plan(BERTH, instance, plan, tmp_path / f"plan.{suffix}")
    assert read_plan(tmp_path / f"plan.{suffix}", instance) == (instance, BERTH.solution(plan))


def test_a_planner_s_own_plan_is_costed_though_it_starts_between_our_units(desk):
    plan = "Navio;Berço;Início;Obs\nJOAO;berço norte;04/03/2027 08:15;ok\nBoreal;Norte;04/03/2027 10:20;\n"
    found = verdict(desk, DATED, plan, dates="day-first")
    assert found.feasible
    assert found.objective == pytest.approx(2.25 + 4 + 1 / 3)


@pytest.mark.parametrize(
    ("ships", "hours"), [(UNDATED, 2 + 4.5), (UNDATED.replace("8,2", "8,2.5"), 2.5 + 4.5)]
)
def test_a_plan_counts_time_as_its_list_does(desk, ships, hours):
    assert verdict(desk, ships, "ship,berth,start\nJoão,Norte,8\nBoreal,Norte,10.5\n").objective == hours


@pytest.mark.parametrize(
    ("last", "rule", "culprit"),
    [
        ("Boreal,Norte,9", "overlap", "Boreal"),
        ("Boreal,Sul,10", "berth-allowed", "Sul"),
        ("Boreal,,", "served-once", "Boreal"),
    ],
)
def test_a_broken_rule_is_the_checker_s_to_name(desk, last, rule, culprit):
    (violation,) = verdict(desk, UNDATED, f"ship,berth,start\nJoão,Norte,8\n{last}\n").violations
    assert (violation.rule, culprit in violation.message) == (rule, True)


@pytest.mark.parametrize(
    ("ships", "plan", "said"),
    [
        (DATED, "ship,berth,start\nJoão,Norte,04/03/2027 08:00\n", "--with dates=day-first"),
        (DATED, "ship,berth,strat\nJoão,Norte,8\n", "did you mean 'start'?"),
        (DATED, "ship,berth,start\nJoão,,8\n", "line 2, column 'berth': is blank"),
        (UNDATED, "ship,berth,start\nJoão,Norte,2027-03-04\n", "--with clock.origin=DATE"),
        (UNDATED, "no plan today", "is neither JSON nor a sheet"),
    ],
    ids=range(5),
)
def test_a_faulty_sheet_is_refused(desk, ships, plan, said):
    with pytest.raises(InputError) as refusal:
        verdict(desk, ships, plan)
    assert said in str(refusal.value)
    assert refusal.value.file.endswith("plan")


def test_a_bacap_plan_reads_back_but_only_on_its_periods(desk):
    instance = desk.instance(QUAY, quay_length=20, horizon=48, cranes=2)
    plan = {"visits": [{"ship": "A", "position": 3, "start": 9, "cranes": 2}]}
    path = desk.folder / "plan.csv"
    write_plan(BACAP, instance, plan, path)
    assert read_plan(path, instance)[1] == BACAP.solution(plan)
    path.write_text(path.read_text().replace("09:00", "09:30"))
    with pytest.raises(InputError, match="line 2, column 'start': falls inside a period"):
        read_plan(path, instance)
