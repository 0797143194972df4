"""Traces are worked on a block of runs at a time."""

import numpy as np
import pandas as pd
import pytest

from pipelines.analysis import traces


@pytest.mark.parametrize("size", [1, 2, 100])
@pytest.mark.parametrize("ids", ["str", "category"])
def test_the_size_of_a_block_changes_no_integral(size, ids, monkeypatch):
    monkeypatch.setattr(traces, "_RUNS_AT_ONCE", size)
    runs = pd.DataFrame({"run_id": list("abcad"), "objective": [10, None, 10, 10, 20]})
    runs = runs.assign(time_to_best=4.0, seconds=10.0, sense="min")
    points = pd.DataFrame({"run_id": list("adaz"), "seconds": [3.0, 2, 1, 0], "objective": [10.0, 20, 20, 1]})
    found = traces.Traces.of_runs(runs, points.astype({"run_id": ids}))
    assert found.primal_integrals(np.full(5, 10.0), np.full(5, 10.0)).tolist() == [2, 10, 4, 2, 6]
