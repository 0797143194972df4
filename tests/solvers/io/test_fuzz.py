"""Whatever a file holds, it gives an instance or an `InputError` that names the file."""

import io
import re
import zipfile
from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.errors import InputError
from solvers.core.registry import get_problem
from solvers.io.documents import parse_yaml
from solvers.io.instances import build_instance, read_instance
from solvers.io.plans import read_plan
from tests.solvers.io.samples import SAMPLES
from tests.solvers.io.sheets.saving import workbook

pytestmark = pytest.mark.filterwarnings("ignore::solvers.io.notices.Notice")

LISTS = {
    "berth list": (
        "Semana 11\nNavio;ETA;Atendimento Norte;Atendimento Sul (h);Prazo;Peso\n"
        'João;14/03/2027 08:30;7,5;;15/03/2027 10:00;2\n"B;C";15/03/2027 09:00;3;4:15;;1\n',
        {},
    ),
    "line-up": (
        "Atracados\nEscala;Navio;Berço;ETA;ATB;ETD;LOA;Carga;Peso;Prancha (t/h);Maré\n"
        "1;A;N;14/03/2027 08:30;14/03 09:00;15/03 10:00;199,9;sal;9.000;500;out\nEsperados\n"
        "2;B;N;15/03/2027;;;150;sal;4.000;500;\n2;B;N;15/03/2027;;;150;soja;2.000;;\nTotal\n",
        {"berths": [{"id": "N", "length": 200, "cargo": ["sal"]}], "tides": [["2027-03-15", "2027-03-16"]]},
    ),
    "bacap list": (
        "ship,length,position,min cranes,max cranes,handling,eta,eft,delay cost\nA,5,0,1,2,4.5,0,9,1\n",
        {"quay_length": 20, "horizon": 50, "cranes": 3},
    ),
}
SEEDS = {name: (text, {}) for name, (_, text) in SAMPLES.items()} | LISTS
NUMBERS = ["0", "-1", "1.5", "1,250", "46460", "1e99", "1e999", "9" * 14, "9" * 400, "nan", "٣", "²", "99:99"]
DATES = ["31/02/2027", "03/15/2027", "0001-01-01T00:00+05:00", "9999-12-31 24:00", "2027-03-14T08:00+99"]
MARKS = [
    *'[]{}",;:\t\n *&!#=',
    "",
    "null",
    "true",
    "\0",
    "\ufeff",
    "\\ud800",
    "é",
    "handling",
    "99999999999 d",
]
PIECES = st.sampled_from([*NUMBERS, *DATES, *MARKS])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | PIECES,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["id", "opens", "1"]), inner),
    max_leaves=3,
)


@st.composite
def damaged(draw, text):
    """The text with a few of its words or marks replaced, and perhaps cut."""
    pieces = re.findall(r"\d+/\d+/\d+|\w+|.", text, re.DOTALL)
    for _ in range(draw(st.integers(1, 3))):
        pieces[draw(st.integers(0, len(pieces) - 1))] = draw(PIECES)
    return "".join(pieces[: draw(st.none() | st.integers(0, len(pieces)))])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "file"


def reads_or_refuses(path, content, fields=None):
    path.write_bytes(content)
    try:
        instance = read_instance(path, fields)
    except InputError as error:
        refusal = error
    else:
        assert build_instance(instance.to_dict()) == instance
        return
    assert refusal.file == str(path)
    assert 0 < len(refusal.cause) < 1000


@pytest.mark.parametrize("name", SEEDS)
@settings(max_examples=150)
@given(data=st.data())
def test_a_damaged_text(path, name, data):
    text, fields = SEEDS[name]
    reads_or_refuses(path, data.draw(damaged(text)).encode(), fields)


@settings(max_examples=150)
@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"PK\x03\x04", b"ship,eta\n"]), st.binary())
def test_any_bytes(path, opening, rest):
    reads_or_refuses(path, opening + rest)


@pytest.mark.parametrize("name", LISTS)
@settings(max_examples=150)
@given(
    field=st.sampled_from(
        [
            *("berths", "horizon", "clock", "clock.origin", "clock.minutes", "handling", "problem"),
            *("max_cranes", "now", "buffer", "tides", "rate", "columns.name", "only.Carga", "quantity"),
        ]
    ),
    value=VALUES,
)
def test_any_value_beside_a_list(path, name, field, value):
    text, fields = LISTS[name]
    reads_or_refuses(path, text.encode(), fields | {field: value})


BOOK = workbook([["ship", "eta", "handling"], ["A", datetime(2027, 3, 14), 7.5], ["=1+1", "2027-03-15", 2]])


@given(st.data())
def test_a_damaged_workbook(path, data):
    content = io.BytesIO()
    spoilt = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]))
    with zipfile.ZipFile(io.BytesIO(BOOK)) as book, zipfile.ZipFile(content, "w") as copy:
        for name in book.namelist():
            part = book.read(name)
            copy.writestr(name, data.draw(damaged(part.decode())) if name == spoilt else part)
    reads_or_refuses(path, content.getvalue(), {"berths": 1})


@settings(max_examples=150)
@given(damaged("ship,berth,start\nJoão,Norte,2027-03-14 08:45\nB,Sul,20\n"))
def test_a_damaged_plan(path, text):
    path.write_text(LISTS["berth list"][0], encoding="utf-8")
    instance = read_instance(path)
    path.write_text(text, encoding="utf-8")
    try:
        verdict = get_problem("berth").check(*read_plan(path, instance))
    except InputError as error:
        assert error.file == str(path)  # noqa: PT017
    else:
        assert not verdict.feasible


@settings(max_examples=150)
@given(damaged("a: &x {b: [1, 2]}\nc:\n\t- <<: *x\n\t  d: 'e'\n"))
def test_damaged_yaml_gives_plain_data(text):
    with suppress(InputError):
        assert isinstance(parse_yaml(text), dict | list | str | int | float | None)
