import pytest

from solvers.core.errors import InputError
from solvers.io.instances import read_instance
from tests.solvers.cranes.cases import ship

LISTS = "[9, 9, 9, 0, 9, 2, 1]\n[12, 5, 20, 7]\n[1, 1, 5, 5]\n[0, 3]\n[1, 4]\n"


def read(tmp_path, text):
    (tmp_path / "ship.txt").write_text(text)
    return read_instance(tmp_path / "ship.txt")


@pytest.mark.parametrize(
    "text",
    [LISTS + "[1, 2] [3, 4]", LISTS + "[0, 1]\r\n[2, 3]\r\n", "".join(LISTS.split()) + "[ 1 2 ][3,\n4]"],
)
def test_lists_are_counted_and_pairs_may_number_from_0_or_1(tmp_path, text):
    tasks = [(1, 12), (1, 5), (5, 20), (5, 7)]
    assert read(tmp_path, text) == ship(tasks, [1, (4, 3)], travel_time=2, precedence=[[1, 2], [3, 4]])


def test_the_bays_tell_the_numbering_where_no_task_is_numbered_0(tmp_path):
    assert read(tmp_path, LISTS + "[2, 3]").precedence == [(3, 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LISTS[: LISTS.index("[0, 3]")], "ends before the ready times"),
        (LISTS + "[1, ", "line 6: a precedence pair: the bracket is never closed"),
        (LISTS.replace("20", "x"), "line 2: the durations: 'x' is not a whole number"),
        (LISTS.replace("[1, 1, 5, 5]", "[1, 1, 5]"), "line 3: 3 bays for 4 durations"),
        (LISTS.replace("9, 9, 9, ", ""), "line 1: the header: expected 7 numbers"),
        (LISTS + "[1, 3]", "line 6: the precedence pair .* is not two tasks of one bay"),
        (LISTS + "[1, 2, 3]", "expected 2 numbers"),
        (LISTS + "[1, 2] [2, 1]", "cycle"),
    ],
)
def test_a_faulty_file_is_refused_with_its_name_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"ship.txt: .*{message}"):
        read(tmp_path, text)
