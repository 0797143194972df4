import pytest

from solvers.core.errors import InputError
from solvers.io.instances import read_instance

TEXT = "50 90 6 2\n12 5 14 20 100 300 7 2 3 9 6\n8 1 9 10 50 70 1 1 1 4\n"


def read(tmp_path, text):
    (tmp_path / "week.dat").write_text(text)
    return read_instance(tmp_path / "week.dat")


def test_the_file_counts_from_one(tmp_path):
    instance = read(tmp_path, TEXT)
    ship = instance.ships[0]
    assert (instance.problem, instance.quay_length, instance.horizon, instance.cranes) == ("bacap", 50, 90, 6)
    assert (ship.id, ship.length, ship.eta, ship.eft, ship.preferred_position) == ("1", 12, 4, 14, 6)
    assert (ship.position_cost, ship.waiting_cost, ship.delay_cost) == (20, 100, 300)
    assert ship.handling == {"2": 9, "3": 6}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("6 2\n", "6 3\n", "after line 3: the file ends before ship 3"),
        ("6 2\n", "6 1\n", "line 3: the file goes on after ship 1"),
        ("6 2\n", "6 999999999\n", "line 1: the number of ships"),
        (" 9 6\n", " 9\n", "line 2: ship 1: expected 2 durations"),
        (" 9 6\n", " 9 0\n", "line 2: ship 1: handling"),
        ("8 1 9", "8 0 9", "line 3: ship 2: the arrival"),
        ("8 1 9", "8 x 9", "line 3: ship 2: 'x' is not a whole number"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, words):
    with pytest.raises(InputError, match=f"week.dat: {words}"):
        read(tmp_path, TEXT.replace(old, new))


def test_every_public_file_has_the_ships_that_its_name_says(public):
    files = sorted((public / "correcher").glob("*.dat"))
    assert files
    assert [read_instance(file).size for file in files] == [int(file.stem.split("_")[-2]) for file in files]
