"""Users' files, each of a kind that is easily misread, with the right answer in `cases.csv`."""

import csv
import shlex

import pytest

import quaylab
from quaylab.cli.options import assignments
from tests.driving import ROOT

FOLDER = ROOT / "tests" / "fixtures" / "lists"
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text(encoding="utf-8").splitlines()))

pytestmark = pytest.mark.filterwarnings("ignore::solvers.io.notices.Notice")


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['outcome']}")
def test_a_case(case):
    file, fields = FOLDER / case["file"], assignments("--with", shlex.split(case["arguments"])[1::2])
    if case["outcome"] == "optimal":
        result = quaylab.solve(file, fields=fields, iterations=10_000)
        assert (result.status, result.objective) == ("optimal", pytest.approx(float(case["objective"])))
        return
    with pytest.raises(quaylab.InputError) as refusal:
        quaylab.read(file, fields)
    said = f"{refusal.value.place}: {refusal.value.cause}"
    assert [word for word in case["message_has"].split("|") if word not in said] == []
    assert "problem" not in fields or "berth" not in said
