from types import SimpleNamespace

import pytest

from tests.driving import SMALL, lay_out
from tests.pipelines.inline import without_ray
from tests.quaylab.terminal import typed

TALKERS = """\
import quaylab
from mine import queue

class Delay(quaylab.MethodParams):
    delay: int = 0
    label: str = "=1+1"

def late(instance, params: Delay, search):
    print("waiting\\t\\x1b[31m", params.delay, "\\x1b]0;title\\x07")
    search.report(effort={"moves": 7}, remark="text")
    return queue(instance, params.delay)

def broken(instance, params, search):
    return {}[f"berth {search.seed}"]
"""


@pytest.fixture(scope="session")
def campaign(tmp_path_factory):
    """A finished campaign of 2 instances and 10 runs, with what `run` printed. Its folder is `out`."""
    root = tmp_path_factory.mktemp("a campaign")
    (root / "talkers.py").write_text(TALKERS)
    (root / "paper.csv").write_text("instance,objective\nberth seed=0,9999\nberth seed=1,9999\n")
    methods = [
        {"method": "talkers.py:late", "grid": {"delay": [5, 0]}},
        {"method": "mine.py:cheat"},
        {"method": "talkers.py:broken", "seeds": 2},
        {"name": "Paper", "published": "paper.csv"},
    ]
    file = lay_out(root, instances=[SMALL | {"seeds": 2}], methods=methods)
    with without_ray():
        ran = typed("run", file, "--out", root / "out", "--no-report")
    assert ran.exit_code == 1, ran.output
    return SimpleNamespace(root=root, file=file, out=root / "out", ran=ran)
