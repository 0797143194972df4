"""Whether the time to read an instance grows linearly with its ships, in each kind of file."""

import csv
import gc
import json
import random
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import openpyxl

import quaylab
from benchmarks.harness import Finding

FEW = 5_000  # Ships: enough that start-up does not count.
MANY = 20_000  # Four times as many, to tell linear growth from quadratic.
BERTHS = 3  # Few, so that the time goes to the rows.
SECONDS_EACH = 2.0
MOST_GROWTH = 1.5 * MANY / FEW
"""Linear growth is 4 times, and quadratic 16."""


def measure() -> list[Finding]:
    with tempfile.TemporaryDirectory() as folder:
        few, many = (_read_times(Path(folder), ships) for ships in (FEW, MANY))
    growth = {kind: many[kind] / few[kind] for kind in many}
    figures = ", ".join(f"{kind} {many[kind]:.2f} s ({growth[kind]:.1f}×)" for kind in many)
    measured = (
        f"CPU time for {MANY:,} ships on {BERTHS} berths, and in brackets the growth from {FEW:,}: {figures}"
    )
    target = (
        f"Reading grows linearly: {MANY // FEW} times the ships take at most {MOST_GROWTH:g} times as long"
    )
    return [Finding(target, measured, max(growth.values()) <= MOST_GROWTH)]


def _read_times(folder: Path, ships: int) -> dict[str, float]:
    rows = _lineup(ships)
    files = {"CSV": folder / "list.csv", "xlsx": folder / "list.xlsx"}
    files |= {"JSON": folder / "list.json", "Cordeau's format": folder / "list.txt"}
    _write_csv(rows, files["CSV"])
    _write_workbook(rows, files["xlsx"])
    data = quaylab.convert(files["CSV"])
    files["JSON"].write_text(json.dumps(data))
    _write_cordeau(data["ships"], files["Cordeau's format"])
    return {kind: _mean_seconds(path, ships) for kind, path in files.items()}


def _mean_seconds(path: Path, ships: int) -> float:
    """The mean, since the least of many short readings would flatter the small file."""
    times: list[float] = []
    while sum(times) < SECONDS_EACH:
        times.append(_seconds(path, ships))
    return sum(times) / len(times)


def _seconds(path: Path, ships: int) -> float:
    gc.collect()
    began = time.process_time()
    if quaylab.read(path).size != ships:
        raise AssertionError(f"{path.name} lost ships")
    return time.process_time() - began


def _lineup(ships: int) -> list[list[Any]]:
    rng = random.Random(0)
    rows: list[list[Any]] = [["ship", "eta", "deadline", *(f"handling {k + 1}" for k in range(BERTHS))]]
    for number in range(ships):
        eta = datetime(2027, 3, 14) + timedelta(hours=4 * number + rng.randrange(8) / 2)
        handling = (rng.randrange(8, 40) / 2 for _ in range(BERTHS))
        rows.append([f"Ship {number}", eta, eta + timedelta(days=3), *handling])
    return rows


def _write_csv(rows: list[list[Any]], path: Path) -> None:
    """As a Brazilian spreadsheet saves it: semicolons, decimal commas, and the day first."""

    def text(cell: Any) -> str:
        return f"{cell:%d/%m/%Y %H:%M}" if isinstance(cell, datetime) else str(cell).replace(".", ",")

    with path.open("w", newline="") as file:
        csv.writer(file, delimiter=";").writerows(map(text, row) for row in rows)


def _write_workbook(rows: list[list[Any]], path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path)


def _write_cordeau(ships: list[dict[str, Any]], path: Path) -> None:
    lines = [
        [len(ships), BERTHS],
        *([ship["handling"][str(k + 1)] for ship in ships] for k in range(BERTHS)),
        *[[0, 10**7]] * BERTHS,
        *([ship[field] for ship in ships] for field in ("arrival", "deadline")),
    ]
    path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
