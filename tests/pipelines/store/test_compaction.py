"""Parts are joined without the loss of a row, whenever the driver is killed and whoever is reading."""

import os
import shutil
import subprocess
import sys

import pytest

from pipelines.session import Options, open_session
from pipelines.store import compaction, parts
from pipelines.store.compaction import Compactor
from pipelines.store.folder import Folder
from tests import driving
from tests.driving import ROOT, stored_ids
from tests.pipelines.store.filling import filled, plans, row

NUMBERED = {str(number): number for number in range(20)}
TIDY = """
import pathlib, sys
from pipelines.store.compaction import Compactor, Folder
Compactor(Folder(pathlib.Path(sys.argv[1]))).tidy()
"""


@pytest.fixture
def folder(tmp_path):
    return filled(tmp_path / "out", 20)


def test_the_files_stay_few_and_every_row_stays_in_its_order(tmp_path, monkeypatch):
    monkeypatch.setattr(compaction, "PARTS_PER_JOIN", 3)
    folder = Folder(tmp_path)
    compactor = Compactor(folder)
    for number in range(40):
        parts.append(folder, [row(number % 30, number)], parts.next_number(folder))
        compactor.keep_up()
    assert len(parts.names(folder)) == 4  # 40 is 1111 in base 3.
    assert parts.read_all(folder).rows["run_id"].to_pylist() == [str(number % 30) for number in range(40)]
    assert plans(folder) == {str(number % 30): number for number in range(40)}


def test_a_run_that_was_made_again_does_not_show_its_earlier_plan(folder):
    parts.append(folder, [row(3, None, log="second try")], 21)
    Compactor(folder).tidy()
    [name] = parts.names(folder)
    assert plans(folder) == NUMBERED | {"3": None}
    assert parts.read_logs(folder, name, ["3", "4"]) == {"3": "second try"}


def test_a_full_part_is_not_written_again(folder, monkeypatch):
    parts.append(folder, [row("large", os.urandom(200_000).hex())], 10)
    [large] = [name for name, stat in parts.stats(folder).items() if stat.st_size > 150_000]
    monkeypatch.setattr(compaction, "FULL_BYTES", 150_000)
    Compactor(folder).tidy()
    assert large in parts.names(folder)
    assert len(parts.names(folder)) < 8
    assert len(plans(folder)) == 21


def test_parts_of_the_first_format_are_joined_with_newer_ones(folder):
    [old] = (ROOT / "tests/fixtures/format-1/campaign/runs").iterdir()
    shutil.copy(old, folder / "runs")
    before = plans(folder)
    Compactor(folder).tidy()
    assert (len(parts.names(folder)), plans(folder)) == (1, before)


def test_a_reader_follows_parts_that_are_joined_after_it_listed_or_read_them(folder):
    listed, read = parts.listing(folder), parts.read_all(folder)
    Compactor(folder).keep_up()
    late = parts.read_some(folder, listed)
    assert (late.damaged, len(late.rows)) == ([], 20)
    Compactor(folder).tidy()
    assert plans(folder, read) == plans(folder, late) == NUMBERED


def test_a_damaged_part_is_not_joined_away(folder):
    torn = folder / "runs" / parts.names(folder)[5]
    torn.write_bytes(torn.read_bytes()[:-100])
    Compactor(folder).keep_up()
    assert parts.read_all(folder).damaged == [torn.name]
    assert len(plans(folder)) == 19


@pytest.mark.parametrize(("calls", "when"), [("/^rename", 1), ("/^unlink", 2), ("/^unlink", 12)])
def test_kill_9_in_a_join_loses_nothing_and_the_next_driver_clears_up(folder, calls, when):
    driving.need_programs("strace")
    parts.append(folder, [row(0, "again")], 21)
    kill = ["strace", "-o", os.devnull, "-e", f"inject={calls}:signal=KILL:when={when}"]
    assert subprocess.run([*kill, sys.executable, "-B", "-c", TIDY, folder.root], cwd=ROOT).returncode == -9
    assert len(list((folder / "runs").iterdir())) > 5
    assert plans(folder) == NUMBERED | {"0": "again"}

    with open_session(folder, "campaign", "filled", Options()) as session:
        session.stored()
    assert len(list((folder / "runs").iterdir())) == 1
    assert stored_ids(folder.root) == dict.fromkeys(NUMBERED, 1) | {"0": 2}


def test_a_reader_beside_a_busy_writer_always_sees_every_run_so_far(tmp_path):
    write = """
import pathlib, sys
from pipelines.store import compaction, parts
compaction.PARTS_PER_JOIN = 3
folder = compaction.Folder(pathlib.Path(sys.argv[1]))
for number in range(60):
    parts.append(folder, [{"run_id": str(number), "solution": str(number)}], number + 1)
    compaction.Compactor(folder).keep_up()
"""
    folder, most = Folder(tmp_path), 0
    with subprocess.Popen([sys.executable, "-c", write, tmp_path], cwd=ROOT) as writer:
        while most < 60:
            assert writer.poll() in (None, 0)
            stored = parts.read_all(folder)
            rows = stored.latest().select(["run_id", "part"]).to_pylist()
            assert not stored.damaged
            assert len(rows) >= most
            assert [one["run_id"] for one in rows] == [str(number) for number in range(len(rows))]
            for one in rows[-2:]:
                assert parts.read_plans(folder, one["part"], [one["run_id"]]) == {
                    one["run_id"]: one["run_id"]
                }
            most = len(rows)
