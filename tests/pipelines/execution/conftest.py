import json
import pickle

import pytest

from pipelines.campaign.expand import load_campaign
from pipelines.execution import worker
from pipelines.execution.executor import job_for
from tests.driving import SMALL, lay_out


@pytest.fixture(scope="module", autouse=True)
def _no_child_left():
    yield
    worker.close_child()


@pytest.fixture
def row_of(tmp_path):
    def execute(source=SMALL, **entry):
        job, blobs = job_for(
            next(load_campaign(lay_out(tmp_path, instances=[source], methods=[entry])).runs())
        )
        row = worker.execute(pickle.dumps(job), blobs[job.instance], blobs.get(job.bundle)).columns
        return row | {"details": json.loads(row["details"])}

    return execute
