"""The copier beside a campaign that is still running, whose driver joins parts."""

from types import SimpleNamespace

import pyarrow as pa
import pytest

from pipelines.store import compaction, parts
from pipelines.store.folder import Folder
from pipelines.tracking import copier
from pipelines.tracking.messages import Begin, Done, Failed, Finish
from tests.pipelines.tracking.mirroring import BEST, campaign, runs_in, with_mlflow

pytestmark = pytest.mark.xdist_group("tracking")


def test_reviews_from_before_the_first_run_on_keep_the_mirror_right_across_joins(tmp_path):
    with_mlflow(_follow, campaign(tmp_path, ships=[4]))


def _follow(out):
    folder, database, told = Folder(out), out / "mlflow.db", []
    [name] = parts.names(folder)
    rows = pa.concat_tables(parts.row_groups(folder, name)).sort_by([("objective", "descending")])
    (out / "runs" / name).unlink()
    copier._REVIEW_SECONDS, copier._REVIEW_SHARE, compaction.PARTS_PER_JOIN = 0, float("inf"), 2
    seen, messages = [], [Finish(False), Begin(out, "c", None, False)]

    def poll(seconds):
        """Each time that the copier pauses, note what it shows and store one more run."""
        assert not any(isinstance(message, Failed) for message in told), told
        if not seconds:
            return False
        gaps = sorted(run.metrics["gap_percent"] for run in runs_in(database, "c").values())
        seen.append((len(gaps), gaps.count(0), len(runs_in(database, "c summary"))))
        if len(seen) <= len(rows):
            parts.append(folder, rows.slice(len(seen) - 1, 1), len(seen))
            compaction.Compactor(folder).keep_up()
        return len(seen) > len(rows)

    copier.copy(SimpleNamespace(recv=messages.pop, poll=poll, send=told.append))

    assert isinstance(told[-1], Done)
    assert len(parts.names(folder)) == 1
    assert seen == [(0, 0, 0), (1, 1, 1), (2, 1, 2), (3, 1, 3), (4, 1, 4)]
    assert runs_in(database, "c summary")[BEST].metrics["place"] == 1
