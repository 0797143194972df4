import pytest

import quaylab
from tests.pipelines.tracking.mirroring import BEST, bowl, campaign, sync


@pytest.fixture
def out(tmp_path):
    """A campaign of 8 runs that has no mirror yet."""
    return campaign(tmp_path)


def uneven(run):
    """One configuration fails on one instance, and another proves its plans."""
    if run.config.label == "mine mu=1 sigma=0.5" and run.item.size == 4:
        failure = {"message": "ValueError: no", "log": "line 7 of mine.py"}
        return {"status": "error", "ending": "error", "solution": None} | failure
    proof = {"status": "optimal", "bound": bowl(run)["objective"]} if run.config.label == BEST else {}
    return bowl(run) | proof | {"seconds": run.item.size / 2}


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """Such a campaign with its report and its mirror."""
    out = campaign(tmp_path_factory.mktemp("reported"), result=uneven, group_by=["ships"])
    quaylab.report(out)
    sync(out)
    return out
