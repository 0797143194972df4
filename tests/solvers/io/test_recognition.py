"""Damaged files, and the workbooks that calamine reads."""

import io
import json
import zipfile

import pytest

import quaylab
from tests.solvers.io.samples import SAMPLES
from tests.solvers.io.test_cases import FOLDER

QCSPGEN = json.loads((FOLDER / "qcspgen.json").read_text())


def refusal(tmp_path, content, **fields):
    (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(quaylab.InputError) as caught:
        quaylab.read(tmp_path / "file", fields)
    return caught.value.cause


@pytest.mark.parametrize("sample", ["cordeau", "lalla-ruiz", "correcher", "parreno", "kim-park"])
def test_a_damaged_file_is_answered_as_its_own_problem(tmp_path, sample):
    problem, text = SAMPLES[sample]
    for damaged in ("x" + text, text.partition("\n")[2], text[: len(text) // 2]):
        said = refusal(tmp_path, damaged, problem=problem)
        assert f"a {problem} file" in said
        assert "ship list" not in said


@pytest.mark.parametrize("name", ["bay-tasks-without-first-bracket.txt", "box-matrix-without-port-count.txt"])
def test_a_file_without_its_opening_is_still_known(tmp_path, name):
    assert ("cranes" if "tasks" in name else "stowage") in refusal(tmp_path, (FOLDER / name).read_text())


@pytest.mark.parametrize(
    ("change", "said"),
    [({"t": [1, 2]}, "one travel time"), ({"Psi": [[1, 5]]}, "at once"), ({"n": 6}, "expected 6 numbers")],
)
def test_what_qcspgen_states_and_the_model_cannot_is_refused(tmp_path, change, said):
    assert said in refusal(tmp_path, json.dumps(QCSPGEN | change))


@pytest.mark.parametrize("suffix", ["xls", "xlsb", "ods"])
def test_a_cut_workbook(tmp_path, suffix):
    content = (FOLDER / f"workbook.{suffix}").read_bytes()
    assert "damaged" in refusal(tmp_path, content[: len(content) // 2])


def test_a_tiny_workbook_that_spans_a_vast_sheet(tmp_path):
    saved = io.BytesIO()
    with zipfile.ZipFile(FOLDER / "workbook.ods") as book, zipfile.ZipFile(saved, "w") as copy:
        for name in book.namelist():
            part = book.read(name).replace(
                b"<table:table-row>", b'<table:table-row table:number-rows-repeated="200000">'
            )
            copy.writestr(
                name,
                part.replace(b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="30" '),
            )
    assert "limit of 5,000,000 cells" in refusal(tmp_path, saved.getvalue())
