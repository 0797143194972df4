"""Functions that are defined in a notebook or a script: what their ids depend on, and how they travel."""

import json
import os
import pickle
import subprocess
import sys

import pytest

import quaylab
from pipelines.campaign.expand import load_campaign
from pipelines.campaign.packing import unpack_bundle
from pipelines.execution import worker
from pipelines.execution.executor import job_for
from pipelines.helpers import forget
from solvers.core.method import REGISTERED
from solvers.core.registry import DEFINED
from tests.driving import ROOT, SMALL
from tuning.loading import load_study

CELLS = """
import dataclasses, enum, functools, typing
from collections import namedtuple
import numpy as np
import pydantic
import quaylab

WEIGHTS, NAMES, ships = np.array([1, 2, 3]), {"ana", "bo", "cy", "di"}, "unused"
Pair = namedtuple("Pair", "left right")

class Side(enum.Enum):
    PORT = 10

@dataclasses.dataclass
class Crane:
    reach: int = 20
    @property
    def double(self): return 2 * self.reach
    @functools.cached_property
    def kept(self): return 30

class Params(quaylab.MethodParams):
    depth: typing.Annotated[int, quaylab.Tune(1, 50)] = pydantic.Field(40, ge=1)

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def scaled(factor):
    return lambda value, offset=50: factor * value + offset

triple = scaled(3)

def dive(instance, params: Params, search):
    instance and instance.ships
    parts = [WEIGHTS.sum(), len(NAMES), Side.PORT.value, Crane().double, Crane().kept, params.depth]
    return int(sum(parts)) + fibonacci(6) + triple(Pair(1, 2).right) + ("x" in {"x", "y", "z"})
"""
OWN_PROBLEM = """
import dataclasses, quaylab

@dataclasses.dataclass
class Heap:
    size: int

class Params(quaylab.MethodParams):
    by: int = 2

def check(heap, part):
    return part if isinstance(heap, Heap) else -1

parity = quaylab.Problem("parity", read=lambda path: 0, check=check, generate=lambda seed: Heap(10 * seed))

@quaylab.method("parity")
def halve(heap, params: Params, search):
    return heap.size // params.by if isinstance(heap, Heap) else 0
"""


def configuration(cells, used=False):
    session = {"__name__": "__main__"}
    exec(compile(cells, f"<cell {len(cells)}>", "exec"), session)
    if used:
        session["dive"](None, session["Params"](), None)
    return load_campaign({"instances": [SMALL], "methods": [session["dive"]]}).configs[0][0]


@pytest.fixture(scope="module")
def original():
    return configuration(CELLS)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[1, 2, 3]", "[1, 2, 4]"),
        ('"di"', '"ed"'),
        ("PORT = 10", "PORT = 11"),
        ("reach: int = 20", "reach: int = 21"),
        ("2 * self.reach", "2 + self.reach"),
        ("return 30", "return 31"),
        ("n < 2", "n < 3"),
        ("offset=50", "offset=51"),
        ("scaled(3)", "scaled(4)"),
        (".right)", ".left)"),
    ],
)
def test_the_id_changes_with_all_that_the_function_uses(original, old, new):
    assert configuration(CELLS.replace(old, new)).id != original.id


def test_the_id_ignores_comments_lines_other_values_and_earlier_calls(original):
    edited = "# A comment.\n\n" + CELLS.replace('"unused"', "7").replace(
        "    parts =", "    # Why.\n    parts ="
    )
    assert configuration(edited, used=True).id == original.id


def test_another_process_gives_the_same_id_and_runs_the_function(original, tmp_path):
    code = (
        "import json, pathlib, sys; from pipelines.user_methods import load_method;"
        "from tests.pipelines.campaign.test_defined import CELLS, configuration;"
        "method = load_method(sys.argv[1], pathlib.Path(sys.argv[2]));"
        "print(json.dumps([method(None, method.parameters(), None), configuration(CELLS).id]))"
    )
    command = [sys.executable, "-c", code, original.function, unpack_bundle(original.bundle.packed, tmp_path)]
    printed = subprocess.check_output(command, cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": "7"})
    assert json.loads(printed) == [6 + 4 + 10 + 40 + 30 + 40 + 8 + 56 + 1, original.id]


@pytest.mark.parametrize(
    "cells",
    [
        "import aid\ndef dive(instance, params, search): return aid.value()",
        "from aid import value\ndef dive(instance, params, search): return value()",
        "def dive(instance, params, search):\n    from aid import value\n    return value()",
        "from aid import dive",
    ],
)
def test_a_module_of_the_users_that_it_imports_counts(tmp_path, monkeypatch, cells):
    monkeypatch.syspath_prepend(tmp_path)
    ids = set()
    for value in (1, 22):
        (tmp_path / "aid.py").write_text(f"def value(): return {value}\ndef dive(a, b, c): return value()")
        ids.add(configuration(cells).id)
    forget(["aid"])
    assert len(ids) == 2


def test_a_study_takes_a_problem_a_method_and_their_classes_to_a_worker():
    session = {"__name__": "__main__"}
    exec(OWN_PROBLEM, session)
    source = {"generate": session["parity"], "seeds": range(3, 4)}
    try:
        study = load_study({"method": "halve", "train": [source], "space": {"by": [2, 3]}, "iterations": 1})
        job, blobs = job_for(study.training_runs(study.configure({"by": 3}, 1))[0])
        row = worker.execute(pickle.dumps(job), blobs[job.instance], blobs[job.bundle]).columns
    finally:
        worker.close_child()
        del DEFINED["parity"], REGISTERED["parity", "halve"]
    assert (row["status"], row["objective"], row["message"]) == ("feasible", 10, None)


def test_two_functions_of_one_name_stay_apart():
    def returning(value):
        return lambda instance, params, search: value

    methods = [{"method": returning(value), "name": f"gives {value}"} for value in (1, 2)]
    campaign = load_campaign({"instances": [SMALL], "methods": methods})
    assert len({config.id for config, _ in campaign.configs}) == 2


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (
            "import threading\nlock = threading.Lock()\ndef dive(instance, params, search): lock.acquire()",
            r"methods\[0\].method: dive: it uses 'lock', which cannot be sent",
        ),
        ("\n\ndef dive(instance): pass", "line 3: dive must take three arguments"),
    ],
)
def test_a_mistake_is_named_before_any_run(cells, expected):
    with pytest.raises(quaylab.InputError, match=expected):
        configuration(cells)


def test_a_method_of_a_defined_problem_may_have_the_name_of_one_of_ours():
    exec(OWN_PROBLEM.replace("halve", "fcfs"), {"__name__": "__main__"})
    try:
        own = load_campaign({"methods": ["fcfs"], "instances": [{"generate": "parity"}]})
        ours = load_campaign({"methods": ["fcfs"], "instances": [SMALL]})
    finally:
        del DEFINED["parity"], REGISTERED["parity", "fcfs"]
    assert own.configs[0][0].function
    assert ours.configs[0][0].function is None
