"""The limits of a container or a batch job, in the files that Linux shows them in."""

import pytest

from solvers.core import machine, memory
from solvers.core.errors import Declined
from solvers.core.search import Budget, Search

GB = 2**30
LAYOUTS = {
    "a container": ("0::/", {"cpu.max": "50000 100000", "memory.max": GB, "memory.high": "max"}),
    "a batch job": (
        "0::/job/step",
        {"job/cpu.max": "50000 100000", "job/step/cpu.max": "max 100000", "job/memory.max": GB},
    ),
    "version 1, mounted at the container's group": (
        "4:memory:/docker/c0ffee\n3:cpu,cpuacct:/docker/c0ffee",
        {"cpu/cpu.cfs_quota_us": 50000, "cpu/cpu.cfs_period_us": 100000, "memory/memory.limit_in_bytes": GB},
    ),
}


@pytest.fixture(params=LAYOUTS)
def _limited(request, tmp_path, monkeypatch):
    memberships, files = LAYOUTS[request.param]
    for name, content in (files | {"memberships": memberships}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(machine, "_MEMBERSHIPS", tmp_path / "memberships")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(memory, "_usable_memory", machine.usable_memory)


@pytest.mark.usefixtures("_limited")
def test_half_a_core_is_one_worker():
    assert (machine.cpu_capacity(), machine.usable_cores()) == (0.5, 1)


@pytest.mark.usefixtures("_limited")
def test_the_runs_of_a_node_allow_themselves_no_more_than_it_has(monkeypatch):
    def allowance(**budget):
        return memory.memory_allowance(Search(Budget(**budget)))

    assert (allowance(), allowance(memory=GB // 2), allowance(memory=4 * GB)) == (
        pytest.approx(GB / 3),
        GB // 2,
        GB,
    )
    monkeypatch.setenv(memory.SHARED_CORES, "16")
    assert 16 * allowance() == 4 * allowance(threads=4) < GB
    with pytest.raises(Declined, match="memory_limit sets another"):
        memory.require_memory(Search(Budget()), GB / 4, "the model is large")
