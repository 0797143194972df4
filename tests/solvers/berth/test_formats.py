import pytest

from solvers.core.errors import InputError
from solvers.io.instances import read_instance

CORDEAU = "3 2\n 7 0 4\n 8 9 5\n 1 50 49\n 2 60\n 0 3 6\n 30 31 32\n 0 225 0 2\n"
LALLA_RUIZ = "3\n2\n0 3 6\n1 2\n7 8\n99999 9\n4 5\n50 60\n30 31 32"
EXPECTED = {
    "problem": "berth",
    "objective": "service",
    "berths": [{"id": "1", "opens": 1, "closes": 50}, {"id": "2", "opens": 2, "closes": 60}],
    "ships": [
        {"id": "1", "arrival": 0, "handling": {"1": 7, "2": 8}, "deadline": 30, "weight": 1},
        {"id": "2", "arrival": 3, "handling": {"2": 9}, "deadline": 31, "weight": 1},
        {"id": "3", "arrival": 6, "handling": {"1": 4, "2": 5}, "deadline": 32, "weight": 1},
    ],
}


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "port").write_bytes(text.encode())
        return read_instance(tmp_path / "port")

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        CORDEAU,
        LALLA_RUIZ,
        LALLA_RUIZ.replace("\n", " \r\n"),
        LALLA_RUIZ + " 600 600",
        LALLA_RUIZ.replace("50 60", "50 60 600") + " 600 600 600",
    ],
)
def test_each_format_gives_the_same_instance_and_surplus_means_nothing(read, text):
    assert read(text).to_dict() == EXPECTED


def test_kramers_weights_follow_the_deadlines(read):
    assert [ship.weight for ship in read(LALLA_RUIZ + " 3 1 2").ships] == [3, 1, 2]


def test_padding_as_long_as_the_deadlines_is_not_taken_for_weights(read):
    padded = read(LALLA_RUIZ.replace("30 31 32", "600 " * 6))
    assert [ship.weight for ship in padded.ships] == [1, 1, 1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CORDEAU[:18], "ends before the hours of berth 1"),
        (CORDEAU.replace("8 9 5", "8 9"), "line 3: .*berth 2: expected 3 numbers, found 2"),
        (CORDEAU.replace("0 3 6", "0 x 6"), "line 6: the arrivals: 'x'"),
        (CORDEAU.replace("0 3 6", "0 -3 6"), "line 6: the arrivals: -3"),
        ("999999999 2\n", "line 1: the number of ships"),
        (LALLA_RUIZ[:-3], "line 9: the deadlines: expected 3"),
        (LALLA_RUIZ.replace("4 5", "0 5"), "line 7: .*ship 3: 0"),
        (LALLA_RUIZ + "\n1 2 3", "line 10: expected the file to end"),
        ("101\n1\n" + "0 " * 101 + "\n0\n" + "5\n" * 101 + "900\n" + "900 " * 101 + "2 1", "the weights"),
    ],
)
def test_a_faulty_file_is_refused_at_its_line(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_public_files_have_the_sizes_in_their_names(public):
    for file in [
        *public.glob("lalla-ruiz/*-01.txt"),
        *public.glob("kramer/*-01.txt"),
        *public.glob("cordeau/i01"),
    ]:
        instance = read_instance(file)
        size = "f60x13" if file.name == "i01" else file.name.partition("-")[0]
        assert f"f{instance.size}x{len(instance.berths)}" == size
        assert {ship.weight for ship in instance.ships} == {1}
