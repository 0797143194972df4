"""Past a limit, the refusal comes from a process that is allowed little memory and few CPU seconds."""

import io
import json
import resource
import struct
import zipfile

import pytest

from tests.quaylab.terminal import started
from tests.solvers.io.sheets.saving import workbook

MEMORY, CPU_SECONDS = 600 * 2**20, 10
SHIP = {"id": "A", "arrival": 0, "handling": 1}
SHEET = "xl/worksheets/sheet1.xml"


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def refusal(*words):
    done = started(*words, preexec_fn=cap, env={"OPENBLAS_NUM_THREADS": "1"})
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    return done.stderr


def book_with(filler, megabytes):
    content, book = io.BytesIO(), zipfile.ZipFile(io.BytesIO(workbook([["ship", "eta", "handling"]])))
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in set(book.namelist()) - {SHEET}:
            copy.writestr(name, book.read(name))
        with copy.open(SHEET, "w") as sheet:
            sheet.write(book.read(SHEET).partition(b"</row>")[0])
            for _ in range(megabytes):
                sheet.write(filler * (2**20 // len(filler)))
    return content.getvalue()


def book_that_understates_its_size():
    content = bytearray(book_with(b" ", 100))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 1000)
    return content


def as_json(**data):
    return json.dumps(data).encode()


def aliases():
    levels = (f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12))
    return "\n".join(["problem: berth", "a0: &a0 x", *levels]).encode()


CASES = {
    "json nesting": (lambda: b'{"a":' + b"[" * 10**6, "64 levels"),
    "yaml nesting": (lambda: b"problem: " + b"[" * 10**6, "64 levels"),
    "yaml aliases": (aliases, "500,000 values"),
    "json values": (lambda: b'{"a":[' + b"[]," * 10**7, "5,000,000 values"),
    "text values": (lambda: b"3 2\n" + b"12 " * 10**7, "5,000,000 values"),
    "lines": (lambda: b"\n" * 10**7, "5,000,000 lines"),
    "cells": (lambda: b"ship,eta,handling" + b"," * 10**7, "5,000,000 cells"),
    "columns": (lambda: b"ship,eta,handling" + b",a" * 10**5, "2,000 columns"),
    "unpacked workbook": (lambda: book_with(b" ", 100), "unpacks to more than the limit of 64 MB"),
    "understated workbook": (book_that_understates_its_size, "damaged"),
    "endless row": (lambda: book_with(b"<c/>", 12), "500,000 tags"),
    "ships in a list": (lambda: b"ship,eta,handling\n" + b"A,0,1\n" * 10**6, "100,000 ships"),
    "ships in json": (lambda: as_json(problem="berth", berths=1, ships=[SHIP] * 200_000), "100,000"),
    "ships in text": (lambda: b"1000000000 2\n1 2 3\n", "100,000"),
    "berths": (lambda: as_json(problem="berth", berths=10**12, ships=[SHIP]), "1,000"),
    "slots": (lambda: b"N: 2\nR: 1000\nC: 1000000\nseed: 1\n0 1\n0 0\n", "slots"),
    "horizon": (lambda: b"20 99999999999999 4 1\n5 1 9 1 2 3 4 1 2 6 4\n", "horizon"),
}


@pytest.mark.parametrize("case", CASES)
def test_an_instance_past_a_limit(tmp_path, case):
    make, said = CASES[case]
    path = tmp_path / "file"
    path.write_bytes(make())
    assert said in refusal("convert", path).partition(f"{path}: ")[2]


def test_a_file_of_ten_gigabytes(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(10 * 2**30)
    assert "limit of 64 MB" in refusal("convert", tmp_path / "huge")
    (tmp_path / "huge").unlink()


def test_a_grid_of_a_billion_runs(tmp_path):
    grid = {name: list(range(1000)) for name in ("population", "restart", "patience")}
    campaign = {
        "name": "vast",
        "instances": [{"generate": "berth"}],
        "methods": [{"method": "brkga", "grid": grid}],
    }
    (tmp_path / "vast.yaml").write_text(json.dumps(campaign))
    assert "2,000,000" in refusal("run", tmp_path / "vast.yaml", "--dry-run")
