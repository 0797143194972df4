import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from solvers.core.errors import InputError
from solvers.io.documents import parse_json, parse_yaml
from solvers.io.fields import set_fields
from solvers.io.instances import build_instance

DATA = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text('ab[]{}"\\: \t#'),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.text('ab{["', min_size=1), inner, max_size=4)
    ),
    max_leaves=12,
)


def refusal(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    return str(caught.value)


@given(DATA)
def test_what_the_standard_writers_write_is_read_back(data):
    assert parse_json(json.dumps(data)) == data
    assert parse_yaml(yaml.safe_dump(data)) == data


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            '{"a": {"b": 1},\n"c": {"b": "{",\n"\\u0062": 2}}',
            "line 3: the key 'b' is repeated; it is first given on line 2",
        ),
        ('{"a": [1,\n2', "line 2, column 2: the JSON ends too soon"),
        ('{"a": "Auro', "cut short"),
        ('{"a": tru', "cut short"),
        ('{"a": [1,]}', "no comma before ']'"),
        ('// ships\n{"a": 1}', "no comments"),
        ('{"a":\n' + "9" * 5000 + "}", "line 2: a number has too many digits"),
        ("[" * 65 + "]" * 65, "limit of 64 levels"),
        (" \n", "is empty"),
    ],
    ids=range(9),
)
def test_faulty_json_is_refused_with_its_place(text, said):
    assert said in refusal(parse_json, text)


def test_brackets_in_text_are_not_nesting():
    assert parse_json(json.dumps(["[" * 100])) == ["[" * 100]


@pytest.mark.parametrize(
    "text", ["no", "NO", "yes", "off", "1:30", "010", "0x10", "1_000", "2027-03-14", "="]
)
def test_yaml_leaves_doubtful_words_as_text(text):
    assert parse_yaml(f"a: {text}") == {"a": text}


@pytest.mark.parametrize(
    ("text", "value"),
    [("1e-3", 0.001), ("-2", -2), (".5", 0.5), ("true", True), ("~", None), ("'1'", "1"), ("!!str 1", "1")],
)
def test_yaml_reads_numbers_and_truth_values(text, value):
    assert repr(parse_yaml(text)) == repr(value)


def test_yaml_merges_an_alias_under_the_mapping_s_own_keys():
    assert parse_yaml("a: &x {p: 1, q: 2}\nb: {q: 3, <<: *x}")["b"] == {"p": 1, "q": 3}


def test_a_tab_inside_quotes_is_kept():
    assert parse_yaml('a:\n\tb: "c\td"') == {"a": {"b": "c\td"}}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "a: 1\nb:\n  c: 1\n  c: 2",
            "line 4, column 3: the key 'c' is repeated; it is first given on line 3",
        ),
        ("a: 1\n---\na: 2", "line 2, column 1: a second document"),
        ("match: *_20_*", "in quotes"),
        ("a: &a [*a]", "alias of nothing above"),
        ("a: !!python/object/apply:print []", "is not allowed"),
        ("a: [1, 2", "is not valid YAML"),
        ("a: \x07", "line 1: YAML allows no character"),
        ("a:\n\t- b:\n\t\tc: 1", "line 2: the meaning depends on how wide a tab is"),
        ("a: &a " + "[" * 40 + "]" * 40 + "\nb: " + "[" * 40 + "*a" + "]" * 40, "limit of 64 levels"),
    ],
    ids=range(9),
)
def test_faulty_yaml_is_refused_with_its_place(text, said):
    assert said in refusal(parse_yaml, text)


def test_dotted_fields_reach_inside_and_leave_the_original_alone():
    data = {"ships": [{"id": "A"}]}
    changed = set_fields(data, {"ships.0.weight": 2, "clock.minutes": 30, "clock": {"origin": "x"}})
    assert changed == {"ships": [{"id": "A", "weight": 2}], "clock": {"origin": "x", "minutes": 30}}
    assert data == {"ships": [{"id": "A"}]}


@pytest.mark.parametrize("name", ["ships.1.weight", "ships.A", "berths.id", "berths..id"])
def test_a_field_that_cannot_be_reached_is_named(name):
    assert name in refusal(set_fields, {"ships": [{}], "berths": 2}, {name: 1})


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"ships.1.id": "A"}, "the id 'A' is already"),
        ({"ships.1.arival": 3}, "ships[1] ('B'): unknown field 'arival'; did you mean 'arrival'?"),
        ({"ships.1.handling": {"Nort": 1}}, "unknown berth 'Nort'; did you mean 'North'?"),
        ({"problem": "bert"}, "did you mean 'berth'?"),
    ],
)
def test_the_culprit_in_an_instance_is_named(change, said):
    ships = [{"id": name, "arrival": 0, "handling": 1} for name in "AB"]
    assert said in refusal(
        build_instance, {"problem": "berth", "berths": [{"id": "North"}], "ships": ships}, change
    )


def test_a_missing_or_misspelt_problem_is_asked_for():
    assert "the field 'problem' is missing" in refusal(build_instance, {"berths": 2})
    assert "'problme'; did you mean 'problem'?" in refusal(build_instance, {"problme": "berth"})
