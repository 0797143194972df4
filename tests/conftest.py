import dataclasses
import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.driving")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A suite that a shell starts in the background ignores Ctrl-C, and so would the commands that it drives.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).parent.parent


@pytest.fixture(autouse=True)
def forget_users_problems():
    """A problem that one test defines must not be there for the next."""
    from solvers.core.method import REGISTERED
    from solvers.core.registry import DEFINED

    yield
    for key in [key for key in REGISTERED if key[0] in DEFINED]:
        del REGISTERED[key]
    DEFINED.clear()


@pytest.fixture(scope="session")
def public():
    """The folder of public instances, which are not part of the repository."""
    folder = Path(os.environ.get("QUAYLAB_DATA") or ROOT.parent / "shared" / "instances").resolve()
    if not folder.is_dir():
        pytest.skip("the public instances are not on this machine: set QUAYLAB_DATA to their folder")
    return folder


@pytest.fixture
def first_revision_of_auto(monkeypatch):
    """Berth's auto under the revision of 0.1.0, so that its stored runs still count."""
    from solvers.berth.methods import auto

    monkeypatch.setattr(auto, "auto", dataclasses.replace(auto.auto, revision="1"))
