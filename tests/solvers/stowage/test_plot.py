import io

import pytest

from solvers.core.errors import InputError
from solvers.core.run import solve
from solvers.core.search import Budget
from solvers.stowage import PROBLEM
from solvers.stowage.table import sheet_rows
from tests.solvers.stowage.cases import generated, voyage
from tests.solvers.stowage.test_check import BURIED, TRANSPORT


def test_each_departure_shows_its_destinations_and_marks_what_the_next_port_shifts():
    figure = PROBLEM.plot(voyage(TRANSPORT), BURIED)
    figure.savefig(io.BytesIO())
    first, second = figure.axes[:2]
    assert first.collections[0].get_array().tolist() == [[2, 3], [3, 0]]
    assert first.collections[1].get_offsets().astype(int).tolist() == [[0, 1]]
    assert [panel.get_title("left") for panel in (first, second)] == ["leaving 1, 1 to shift", "leaving 2"]


def test_a_long_voyage_shows_a_sample_and_says_so():
    instance = generated(ports=42, bays=1, tiers=2)
    figure = PROBLEM.plot(instance, solve(instance, "rules", budget=Budget()).solution)
    assert "21 of 41 departures" in figure.get_suptitle()


def test_a_plan_of_another_shape_is_refused():
    with pytest.raises(InputError, match=r"cannot be drawn.*2 stacks, and the ship has 3"):
        PROBLEM.plot(voyage(TRANSPORT, stacks=3), BURIED)


def test_the_table_has_a_row_for_each_call():
    rows = list(PROBLEM.rows(voyage(TRANSPORT), BURIED))
    assert [row["moves"] for row in rows] == [3, 4, 3]
    counts = {"port": 2, "discharged": 1, "shifts": 1, "loaded": 1, "moves": 4, "aboard": 3}
    assert rows[1] == counts | {"instability": 0.5556}


def test_the_sheet_has_a_row_for_each_container_on_each_leg():
    rows = [tuple(row.values()) for row in sheet_rows(voyage(TRANSPORT), PROBLEM.solution(BURIED))]
    assert len(rows) == 6
    assert rows[3:] == [(2, 1, 1, 1, 3, False), (2, 1, 1, 2, 3, False), (2, 1, 2, 1, 3, True)]
