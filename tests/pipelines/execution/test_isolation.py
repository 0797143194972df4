"""Nothing that one run does to its process changes a later run, and later runs still start warm."""

import pytest

KERNEL = """
from typing import NamedTuple
import numba

class Pair(NamedTuple):
    first: int
    second: int

@numba.njit(parallel=True)
def total(pair):
    found = 0
    for number in numba.prange(pair.first, pair.second):
        found += number
    return found

def method(instance, params, search):
    search.report(was_compiled=bool(total.signatures), total=total(Pair(1, 5)))
"""

SERVED = """
from concurrent.futures import ThreadPoolExecutor
POOL = ThreadPoolExecutor(1)
POOL.submit(int).result()
CALLS = []

def method(instance, params, search):
    CALLS.append(1)
    search.report(calls=POOL.submit(len, CALLS).result())
"""


def test_a_run_finds_its_process_as_the_first_run_did(row_of):
    first, second = (row_of(method="untidy.py:vandal", time_limit=100) for _ in range(2))
    assert (first["status"], first["details"]["highs"]) == ("unknown", "HighsStatus.kOk"), first["message"]
    assert second["details"] == first["details"]
    assert row_of(method="gspp", time_limit=100)["status"] == "optimal"


def test_a_library_that_one_run_imports_is_there_for_the_next(row_of):
    rows = [row_of(method="untidy.py:late_import", time_limit=100) for _ in range(2)]
    assert [row["details"]["was_imported"] for row in rows] == [False, True]


def test_a_kernel_that_one_run_compiles_is_there_for_the_next(row_of, tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    first = row_of(method="kernel.py:method", time_limit=100)["details"]
    assert row_of(method="fcfs")["status"] == "feasible"
    second = row_of(method="kernel.py:method", time_limit=100)["details"]
    assert first == {"was_compiled": False, "total": 10}
    assert second == first | {"was_compiled": True}


def test_a_file_that_starts_a_thread_gets_a_new_process_for_each_run(row_of, tmp_path):
    (tmp_path / "served.py").write_text(SERVED)
    assert [row_of(method="served.py:method")["details"] for _ in range(2)] == [{"calls": 1}] * 2


@pytest.mark.parametrize("file", ["method.py", "solvers/method.py"])
def test_a_users_folder_named_like_ours_travels_to_the_child(row_of, tmp_path, file):
    (tmp_path / "solvers").mkdir()
    (tmp_path / "solvers/util.py").write_text("ANSWER = 42")
    (tmp_path / file).write_text(
        "from solvers.util import ANSWER\nfrom solvers.core.errors import Declined\n"
        "def method(instance, params, search): raise Declined(ANSWER)"
    )
    row = row_of(method=f"{file}:method")
    assert (row["status"], row["message"]) == ("declined", "42")


MADE = """
import numba
from solvers.engines.kernel import kernel_factory

@numba.njit
def decode(number):
    return number + 1

@kernel_factory
def loop_for(function):
    @numba.njit
    def loop(number):
        return 2 * function(number)
    return loop

def method(instance, params, search):
    search.report(was_compiled=bool(loop_for(decode).signatures), answer=loop_for(decode)(1))
"""


def test_a_loop_that_one_run_makes_around_a_decoder_is_there_for_the_next(row_of, tmp_path):
    (tmp_path / "made.py").write_text(MADE)
    found = [row_of(method="made.py:method", time_limit=100)["details"] for _ in range(2)]
    assert found == [{"was_compiled": False, "answer": 4}, {"was_compiled": True, "answer": 4}]
