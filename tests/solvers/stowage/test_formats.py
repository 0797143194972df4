import pytest

from solvers.core.errors import InputError
from solvers.io.instances import read_instance
from tests.solvers.stowage.cases import voyage

TEXT = "N: 3\r\nR: 2\r\nC: 4\r\nseed: 7\r\n0\t3\t5\t\r\n0\t0\t3\t\r\n0\t0\t0\t\r\n"


def read(tmp_path, text):
    (tmp_path / "voyage.txt").write_text(text, newline="")
    return read_instance(tmp_path / "voyage.txt")


def test_the_text_format_is_one_bay_with_shifts_as_the_objective(tmp_path):
    assert read(tmp_path, TEXT) == voyage([[0, 3, 5], [0, 0, 3], [0, 0, 0]], tiers=2, stacks=4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT[:-8], "after line 6.*ends before the row of port 3"),
        (TEXT + "0 0 0", "line 8.*goes on"),
        (TEXT.replace("R: 2", "R: two"), "line 2.*'R:' and the number of tiers"),
        (TEXT.replace("N: 3", "N: 99999999"), "line 1.*from 2 to 200"),
        (TEXT.replace("3\t5", "3"), "line 5.*expected 3 numbers, found 2"),
        (TEXT.replace("3\t5", "3\t6"), "leg from port 1 to port 2"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=f"voyage.txt.*{message}"):
        read(tmp_path, text)


def test_a_public_file_has_the_size_in_its_name_and_a_full_ship(public):
    instance = read_instance(public / "parreno-small" / "N6_R10_C2_Seed1.txt")
    assert (instance.tiers, instance.stacks, instance.loads) == (10, 2, [20] * 5 + [0])
