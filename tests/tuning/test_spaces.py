"""Conditions, forbidden combinations, starting configurations and irace's parameter file."""

import json

import pytest
import yaml

import quaylab
from pipelines.campaign import placeholders
from pipelines.campaign.expand import load_campaign
from tests.driving import SMALL, command, lay_out
from tests.tuning.making import CONDITIONAL, SPACE, study_of
from tuning.export import best_entry
from tuning.expressions import ABSENT, Expression
from tuning.trial import Trial

IRACE = """\
# name     switch       type   values                 condition
algorithm  "--"         c      (as, "mmas", acs)      # three, of which one has # a rank
ants       "--ants "    i,log  (5, 100)
q.0        "--q0="      r      (0, 1)                 | algorithm == "acs"
rank       "--rank "    i      (1, "min(ants, 50)")   | algorithm %in% c("as", "mmas") & !(ants < 8)
effort     "-e"         o      (1, 2, 010)
lambda     ""           c      ("", "--x 1")          | rank > 3

[forbidden]
algorithm == "mmas" & ants > 90

[global]
digits = 2
"""


def from_irace(folder, text=IRACE, **content):
    (folder / "parameters.txt").write_text(text)
    return study_of(folder, **{"command": ["sh", "{solution}"], "space": "parameters.txt"} | content)


def words_of(config):
    return [placeholders.fill(word, json.loads(config.params)) for word in config.command]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + b > 0.3", False),
        ("0 < a < b <= .2", True),
        ("a > 0 & b > 1 | kind == 'x'", True),
        ("not (a > 0 and kind in ['y', 'z'])", True),
        ("-2^2 + 7 %/% 2 + 7 %% 2", 0),
        ("max(round(b * 10), 1L)", 2),
        ("as.numeric(text) > 9 && text == 10", True),
        ("a / 0 > 1e9", True),
        ("9 ** 9 ** 9 ** 9", ABSENT),
        ("gone > 1", ABSENT),
        ("!(gone > 1)", ABSENT),
        ("gone > 1 | a > 0", True),
        ("gone > 1 & a > 1", False),
        ("!(gone %in% c(1, 2))", True),
        ("is.na(gone)", True),
    ],
)
def test_an_expression_means_what_it_does_in_r_or_python(text, expected):
    assert Expression(text).value({"a": 0.1, "b": 0.2, "kind": "x", "text": "10"}) == expected


@pytest.mark.parametrize(
    "text", ["open('x')", "a[0] > 1", "(a)(1)", "lambda: 1", "a if b else c", "a = 1", "", "a >", "(" * 9999]
)
def test_an_expression_holds_nothing_else(text):
    with pytest.raises(quaylab.InputError, match="cannot read"):
        Expression(text)


def test_conditions_chain_in_any_order_and_equal_configurations_share_an_id(tmp_path):
    space = {
        "aim": {"when": {"idle": [1, 2]}},
        "idle": {"choices": [1, 2, 3], "when": {"colour": "blue"}},
        "colour": None,
    }
    study = study_of(tmp_path, command=None, method="mine.py:archer", space=space)
    values = [
        study.space.values({"aim": 0.5, "idle": idle, "colour": colour})
        for idle, colour in ((1, "red"), (3, "blue"), (2, "blue"))
    ]
    assert values == [
        {"colour": "red"},
        {"idle": 3, "colour": "blue"},
        {"aim": 0.5, "idle": 2, "colour": "blue"},
    ]
    assert study.configure(values[0], 1).id == study.defaults.id


def test_our_own_methods_state_their_conditions(tmp_path):
    study = study_of(tmp_path, command=None, method="annealing", space={})
    sampled = {"hot": 1.0, "cold": 0.01, "reheat": 0.5}
    assert ["reheat" in study.space.values(sampled | {"reheats": count}) for count in (0, 1)] == [False, True]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ({"forbid": ["elit > 1"]}, r"forbid\[0\]: .*did you mean 'elite'"),
        ({"forbid": ["elite + mutants"]}, "must compare parameters"),
        ({"forbid": ["algo > 1"]}, "'brkga' is not a number"),
        ({"forbid": ["elite > 0 or hot > 0"]}, "has no room"),
        ({"start": [{"algo": "annealing", "hot": 200}]}, r"start\[0\].hot: 200 lies outside"),
        ({"start": [{"hat": 2}]}, "did you mean 'hot'"),
        ({"start": [{"elite": 0.5}], "forbid": "elite > 0.4"}, r"start\[0\]: is forbidden"),
        (
            {"space": SPACE | {"hot": SPACE["hot"] | {"when": {"algo": "anealing"}}}},
            "did you mean 'annealing'",
        ),
        ({"space": SPACE | {"algo": SPACE["algo"] | {"when": "hot > 1"}}}, "in a circle"),
        ({"command": ["sh", "-c", "x {solution} {algo} {elite} {mutants} {hot}"]}, "a word of its own"),
        ({"ablation": True}, "has no `test`"),
        ({"runs": 20, "sampler": "grid"}, "runs: .* take 30 runs"),
    ],
)
def test_a_fault_is_named(tmp_path, content, expected):
    with pytest.raises(quaylab.InputError, match=f"s.yaml: .*{expected}"):
        study_of(tmp_path, **content)


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ({"algorithm": "acs", "ants": 9, "q.0": 0.5, "effort": "010"}, "--acs --ants 9 --q0=0.5 -e010"),
        ({"algorithm": "as", "ants": 7, "effort": 1}, "--as --ants 7 -e1"),
        ({"ants": 9, "rank": 9, "effort": 2, "lambda": "--x 1"}, "--as --ants 9 --rank 9 -e2 --x 1"),
        ({"ants": 9, "rank": 4, "effort": 2, "lambda": ""}, "--as --ants 9 --rank 4 -e2"),
    ],
)
def test_iraces_switches_go_into_the_command_and_the_winner_pastes_into_a_campaign(tmp_path, start, words):
    study = from_irace(tmp_path, start=[start])
    config = study.configure(study.starts[0], 1)
    assert words_of(config) == ["sh", "{solution}", *words.split()]
    entry = best_entry(study, Trial(1, 1, {}, config))
    (tmp_path / "c.yaml").write_text(
        yaml.safe_dump({"instances": [SMALL], "methods": [entry], "iterations": 1})
    )
    assert load_campaign(tmp_path / "c.yaml").configs[0][0].id == config.id


def test_iraces_ranges_scales_digits_and_rules_hold(tmp_path):
    study = from_irace(tmp_path, command=["sh", "{switches}", "{solution}", "a={ants}"], defaults={"ants": 6})
    space = study.space
    assert words_of(study.defaults) == ["sh", "--as", "-e2", "{solution}", "a=6"]
    assert [space.at([0, ants, 0, 1, 0, 0])["rank"] for ants in (0.5, 1)] == [21, 50]
    assert space.at([0.9, 0, 0.12345, 0, 0, 0]) == {"algorithm": "acs", "ants": 5, "q_0": 0.12, "effort": 1}
    assert [bool(space.forbids({"algorithm": "mmas", "ants": ants})) for ants in (90, 91)] == [False, True]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('b "-b" r (0, 1) | grepl("x", a)', "line 2: .*unknown function 'grepl'"),
        ('b "-b" r (0, 1) | z > 1', "line 2: .*unknown parameter 'z'"),
        ('b "-b" r (0, 1) a > 1', "line 2: expected values in parentheses"),
        ('b "-b" x (0, 1)', "line 2: unknown type 'x'"),
        ('b "-b" i (0.5, 3)', "line 2: takes whole numbers"),
        ('b "-b" r,log (0, 1)', "line 2: a log scale"),
        ('b "-b" r (0, 1, 2)', "line 2: a range has two ends"),
        ("b -b r (0, 1)", "line 2: expected name"),
        ('a "-a" c (x)', "line 2: a is already on line 1"),
        ("[forbidden]\na$b > 1", "line 3: cannot read"),
        ("[global]\nseed = 1", "line 3: .*only digits"),
    ],
)
def test_what_iraces_file_says_and_we_cannot_is_refused_by_line(tmp_path, line, expected):
    with pytest.raises(quaylab.InputError, match=f"parameters.txt: {expected}"):
        from_irace(tmp_path, f'a "-a" i (1, 9)\n{line}\n')


def test_a_dry_run_shows_the_space_the_instances_and_the_cost_and_writes_nothing(tmp_path):
    more = {"test": [SMALL | {"seeds": [7, 8]}], "runs": 56, "time_limit": "1s", "forbid": "elite > 0.4"}
    lay_out(tmp_path, name="s", **CONDITIONAL | more)
    output = " ".join(command(tmp_path, "tune", "s.yaml", "--dry-run", "--workers", 1).split())
    for expected in (
        'hot 0.001 to 100, log scale 1 algo == "annealing"',
        "Forbid elite > 0.4",
        "Test 2 instances: berth seed=7, berth seed=8",
        "At most 60 runs: 56 to choose the winner, 4 for the test.",
        "at most 60 s on 1 core",
    ):
        assert expected in output
    assert not (tmp_path / "results").exists()
