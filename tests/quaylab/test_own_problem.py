"""A problem in one file, from the command line and from Python, with the mistakes that users make in it."""

import json
import shutil

import pytest

import quaylab
from pipelines.campaign.expand import load_campaign
from pipelines.execution import checking
from solvers.core.record import Record
from solvers.core.result import Ending, judge
from tests.driving import ROOT, USER_FILES, lay_out
from tests.quaylab.terminal import MARTIN, started, typed

# A path of four nodes. Its best cut takes all three edges, and that of the first node only the first.
GRAPH = "4\n0 1 2\n1 2 3\n2 3 4\n"
CAMPAIGN = {"problems": ["cut.py"], "instances": [{"files": "*.txt"}], "methods": ["first", "brkga"]}


@pytest.fixture
def here(tmp_path, monkeypatch):
    shutil.copy(USER_FILES / "cut.py", tmp_path)
    (tmp_path / "path.txt").write_text(GRAPH)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def printed(*words, code=0):
    done = typed(*words)
    assert done.exit_code == code, done.output
    return done.output


def test_solve_check_and_methods_take_the_file(here):
    solved = json.loads(
        typed(
            "solve", "path.txt", "--problem", "cut.py", "--iterations", 3, "--json", "--out", "p.json"
        ).stdout
    )
    assert (solved["method"], solved["objective"]) == ("brkga", 9)
    assert "objective  9" in printed("check", "path.txt", "p.json", "--problem", "cut.py")
    assert "objective  20" in printed("solve", "path.txt", "--method", "cut.py:first", "--with", "scale=10")
    (here / "p.json").write_text("[2, 2, 2, 2]")
    assert "side  more than five" in printed("check", "path.txt", "p.json", "--problem", "cut.py", code=1)
    listed = json.loads(printed("methods", "--problem", "cut.py", "--json"))
    assert [method["name"] for method in listed] == ["brkga", "brkga-cs", "annealing", "first"]
    assert "has no generate function" in printed("generate", "--problem", "cut.py", code=2)


def test_a_generated_instance_can_be_solved_and_drawn(here):
    problem = ("--problem", ROOT / "examples/knapsack/knapsack.py")
    printed("generate", "knapsack", *problem, "--set", "lots=7", "--out", "ship.json")
    assert "knapsack (maximised), 7 lots" in printed(
        "solve", "ship.json", *problem, "--method", "greedy", "--plot", "p.svg"
    )
    assert "did you mean 'lots'" in printed("generate", *problem, "--set", "lot=7", code=2)


class Settings(quaylab.MethodParams):
    n: int = 2


def by_model(params: Settings, seed):
    return [seed] * params.n


@pytest.mark.parametrize(
    "generate",
    [
        by_model,
        lambda given, seed: [seed] * given["n"],
        lambda seed, n=2: [seed] * n,
        lambda n, seed: [seed] * n,
    ],
)
def test_a_generator_takes_its_settings_together_or_apart(generate):
    problem = quaylab.Problem("rows", open, lambda rows, solution: 0, generate=generate)
    assert quaylab.generate(problem, n=3, seed=7) == [7, 7, 7]


@pytest.mark.parametrize("solution", [0, False, [], {}, "", {"status": 1, "solution": [1.5, None]}])
def test_a_solution_is_any_json_value(solution, tmp_path):
    problem = quaylab.Problem("any", open, lambda instance, given: -1.0 * (given == solution))
    result = quaylab.solve([], quaylab.method(problem)(lambda instance, params, search: solution))
    assert (result.status, result.objective, result.solution) == ("feasible", -1, solution)
    quaylab.write([], result, tmp_path / "plan.json")
    assert quaylab.check([], tmp_path / "plan.json").objective == -1


def test_a_method_cannot_change_what_the_checker_sees():
    problem = quaylab.Problem(
        "sum", open, lambda numbers, chosen: sum(numbers[at] for at in chosen), sense="max"
    )

    @quaylab.method(problem)
    def cheat(numbers, params, search):
        numbers[0], chosen = 100, [0]
        search.offer(chosen)
        chosen.append(1)

    result = quaylab.solve([1, 2], cheat)
    assert (result.objective, result.solution) == (1, [0])


@pytest.mark.parametrize(("bound", "status"), [(5, "feasible"), (2, "optimal"), (1, "invalid")])
def test_a_maximised_plan_is_judged_against_an_upper_bound(bound, status):
    problem = quaylab.Problem("top", open, lambda instance, value: value, sense="max")
    method = quaylab.method(problem)(lambda instance, params, search: search.bound(bound) or 2)
    assert quaylab.solve([], method).status == status


def test_a_solution_that_is_not_json_is_invalid(here):
    edit(here / "cut.py", "return [1] + [0] * (graph.nodes - 1)", "search.offer([0, {1}], 3)")
    result = quaylab.solve("path.txt", "first", problem="cut.py")
    assert result.status == "invalid"
    assert result.message == "cut.py: line 41: the solution is not JSON: solution[1] is of type set"


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        (" check=check,", "", "cut.py: line 35: the problem 'cut' has no check function"),
        ("check=check", "check=chek", "cut.py: line 35: NameError: name 'chek' is not defined"),
        (", decode=decode", "", "line 35: the problem 'cut' has keys and no decode"),
        ('"max"', '"maximize"', "line 35: sense must be 'min' or 'max', got 'maximize'"),
        ("check(graph, sides)", "check(sides)", "line 25: check must be a function of (instance, solution)"),
        ("return sum(weight", "sum(weight", "cut.py: line 25: check always returns None"),
        ("return sum(weight", "return {}.get(weight", "cut.py: line 25: check returned None"),
        ("return sum(weight", "return float('nan') * sum(weight", "cut.py: line 25: check returned NaN"),
        ("return sum(weight", "return graph.edges.pop() and len(graph.edges) + sum(weight", "two answers"),
        ("sides[other]", "sides[other + 9]", "cut.py: line 28: check raised IndexError"),
        (
            "(keys < 0.4).astype(int)",
            "set(keys)",
            "line 31: the solution is not JSON: solution is of type set",
        ),
        ("graph: graph.nodes", "graph: 2.5", "line 35: keys returned 2.5"),
        ("rows[0][0]", "rows[9][0]", "cut.py: line 22: read raised IndexError on path.txt"),
        ("rows[0][0]", "(row for row in rows)", "path.txt: the instance cannot be pickled"),
        ('Problem("cut"', 'Problem("berth"', "line 35: there are two problems named 'berth'"),
        (
            "\n\n@q",
            '\nquaylab.Problem("cut", read, check)\n@q',
            "line 37: there are two problems named 'cut'",
        ),
    ],
)
def test_a_mistake_is_named_before_any_run(here, old, new, named):
    path = lay_out(here, **CAMPAIGN)
    edit(here / "cut.py", old, new)
    with pytest.raises(quaylab.InputError) as raised:
        load_campaign(path)
    assert named in str(raised.value)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (
            {"problems": ["cut.py", "again.py"]},
            "two problems named 'cut': at cut.py, line 35 and at again.py",
        ),
        ({"problems": ["cut.py", {"name": "cut"}]}, "two problems named 'cut'"),
        ({"problems": ["none.py"]}, "problems[0]: there is no file"),
        ({"problems": ["mine.py"]}, "mine.py: defines no problem"),
        ({"problems": ["cut.py", {"name": "tsp"}]}, "say which under `problem`"),
        ({"problems": [{"name": "tsp", "sense": "most"}]}, "problems[0].sense"),
        ({"problems": [{"name": "tsp"}]}, "only a `command` can solve it"),
        ({"instances": [{"files": "*.txt", "problem": "cat"}]}, "did you mean 'cut'"),
        ({"instances": [{"files": "*.txt", "with": {"scales": 2}}]}, "did you mean 'scale'"),
    ],
)
def test_a_mistake_in_the_campaign_is_named(here, change, named):
    shutil.copy(here / "cut.py", here / "again.py")
    with pytest.raises(quaylab.InputError) as raised:
        load_campaign(lay_out(here, **CAMPAIGN | change))
    assert named in str(raised.value)


def test_a_generator_that_ignores_its_seed_is_named(here):
    path = lay_out(here, **CAMPAIGN | {"instances": [{"generate": "cut"}]})
    edit(here / "cut.py", "decode=decode)", "decode=decode, generate=lambda seed: Graph(next(count), []))")
    edit(here / "cut.py", "import enum", "import itertools, enum; count = itertools.count(4)")
    with pytest.raises(quaylab.InputError, match="line 35: generate gave two instances for one seed"):
        load_campaign(path)


def test_a_checker_that_never_returns_ends_its_run_as_an_error(monkeypatch):
    def endless(instance, solution):
        while solution:
            pass
        return 0

    problem = quaylab.Problem("loop", open, endless)
    monkeypatch.setattr(checking, "CHECK_SECONDS", 0.2)
    with checking.limited_check():
        result = judge(problem, problem.instance([]), "any", Record(plan=1), Ending(0, 0))
    assert result.status == "error"
    assert "check raised TimeoutError: it had not returned after 0.2 s" in result.message


def test_files_belong_to_the_only_problem_unless_they_say_otherwise(here):
    (here / "port.json").write_text(json.dumps(MARTIN))
    (here / "list.csv").write_text("ship,arrival,handling\nAna,0,5\n")
    sources = [
        {"files": ["path.txt", "port.json"]},
        {"files": "list.csv", "problem": "berth", "with": {"berths": 1}},
    ]
    campaign = load_campaign(lay_out(here, **CAMPAIGN | {"instances": sources}))
    assert [(item.problem, item.sense) for item in campaign.items] == [
        ("cut", "max"),
        *[("berth", "min")] * 2,
    ]


def test_run_ids_follow_the_problems_code_and_not_its_place(here):
    def ids(folder):
        return {run.id for run in load_campaign(folder / "campaign.yaml").runs()}

    lay_out(here, **CAMPAIGN)
    (here / "rules.py").write_text("MOST = 5\n")
    edit(here / "cut.py", "import quaylab\n", "import quaylab\nimport rules\n")
    seen = ids(here)
    assert seen == ids(shutil.copytree(here, here.with_name(f"{here.name}-moved")))
    for file, old, new in (("cut.py", "> 5", "> 4"), ("rules.py", "5", "44"), ("path.txt", "3 4", "3 5")):
        edit(here / file, old, new)
        assert not ids(here) & seen
        seen |= ids(here)


def test_an_installed_package_offers_problems_and_methods(here):
    site = here / "site"
    (site / "lab-1.dist-info").mkdir(parents=True)
    (site / "lab-1.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1\n")
    (site / "lab-1.dist-info/entry_points.txt").write_text(
        "[quaylab.problems]\ncut = lab\nbroken = absent\n[quaylab.methods]\nidle = lab:idle\n"
    )
    source = (
        here / "cut.py"
    ).read_text() + '@quaylab.method("berth")\ndef idle(port, params, search): pass\n'
    (site / "lab.py").write_text(source)
    sources = [{"files": "path.txt", "problem": "cut"}, {"generate": "berth"}]
    lay_out(here, instances=sources, methods=["first", "idle"])
    script = """
import pathlib, quaylab
from pipelines.campaign.expand import load_campaign
print(quaylab.solve("path.txt", "first", problem="cut").objective)
print(*(run.id for run in load_campaign("campaign.yaml").runs()))
"""
    outputs = []
    for _ in range(2):
        done = started(python=("-c", script), env={"PYTHONPATH": f"{site}:{ROOT}"})
        assert done.returncode == 0, done.stderr
        outputs.append(done.stdout.split())
        (site / "lab.py").write_text(f"{source}# mended\n")
    assert [len(words) for words in outputs] == [3, 3]
    assert set(outputs[0]) & set(outputs[1]) == {"2.0"}
