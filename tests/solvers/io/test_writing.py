import csv
import json
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.core.registry import get_problem
from solvers.io.writing import atomic, csv_cell, from_csv_cell, json_text, write_plan

BERTH = get_problem("berth")


def written(path, name, **fields):
    ships = [{"id": name, "arrival": 1, "handling": 2}]
    instance = BERTH.instance({"berths": 1, "ships": ships, **fields})
    write_plan(BERTH, instance, {"visits": [{"ship": name, "berth": "1", "start": 3}]}, path)
    return path


def test_a_file_is_replaced_whole_or_left_as_it_was(tmp_path):
    path = tmp_path / "plan.json"
    with atomic(path) as temporary:
        temporary.write_text("old")

    def fail_half_way():
        with atomic(path) as temporary:
            temporary.write_text("ne")
            raise OSError("the disk is full")

    with pytest.raises(OSError, match="full"):
        fail_half_way()
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"plan.json": "old"}


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "#N/A", "007"])
def test_a_name_stays_text_in_a_workbook(tmp_path, name):
    cell = openpyxl.load_workbook(written(tmp_path / "plan.xlsx", name)).active["A2"]
    assert (cell.value, cell.data_type) == (name, "s")


def test_a_name_is_no_formula_in_csv_and_a_negative_number_stays_a_number(tmp_path):
    (row,) = csv.DictReader(written(tmp_path / "plan.csv", "=1+1").read_text().splitlines())
    assert (row["ship"], row["start"], row["end"]) == ("'=1+1", "3", "5")
    assert csv_cell(-3) == -3


@given(st.text("'=+-@ \ta"))
def test_the_guard_against_formulas_can_be_undone(text):
    assert from_csv_cell(csv_cell(text)) == text
    assert not csv_cell(text).lstrip().startswith(("=", "+", "-", "@"))


def test_accents_get_the_mark_that_excel_needs(tmp_path):
    assert written(tmp_path / "plan.csv", "João").read_bytes().startswith(b"\xef\xbb\xbfship,")
    assert written(tmp_path / "plan.tsv", "John").read_bytes().startswith(b"ship\t")


@pytest.mark.parametrize("origin", ["2027-03-14T00:00", "2027-03-14T00:00-03:00"])
def test_with_a_clock_a_workbook_holds_dates(tmp_path, origin):
    path = written(tmp_path / "plan.xlsx", "Aurora", clock={"origin": origin, "minutes": 30})
    header, row = openpyxl.load_workbook(path).active.values
    assert row[header.index("start")] == datetime(2027, 3, 14, 1, 30)


def test_json_has_a_line_for_each_item():
    data = {"problem": "berth", "none": [], "ships": [{"id": "Ó"}, {"id": '"'}]}
    assert json.loads(json_text(data)) == data
    assert '    {"id": "Ó"},' in json_text(data).splitlines()
