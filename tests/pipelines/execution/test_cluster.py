"""Three real Ray nodes, each in a network namespace that the test makes, with no route to anywhere else."""

import json
import os
import secrets
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest

import quaylab
from pipelines.execution.environment import build
from tests import driving
from tests.driving import ROOT, SMALL, command, lay_out, running, stored_ids, wait_for

HEAD = "10.77.0.1:6379"
OBJECT_PORT = 7777


class Host:
    """A network and a mount namespace. With its own process ids, everything in it dies with it."""

    def __init__(self, stack, script="true"):
        isolate = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
        setup = f"ip link set lo up && {script} && echo ready && exec sleep 3000"
        self.holder = subprocess.Popen(
            [*isolate, "sh", "-c", setup], stdout=subprocess.PIPE, start_new_session=True
        )
        stack.enter_context(running(self.holder))
        assert self.holder.stdout.readline() == b"ready\n"
        spaces = f"/proc/{self.holder.pid}/ns"
        self.enter = [
            "nsenter",
            f"--net={spaces}/net",
            f"--mount={spaces}/mnt",
            f"--pid={spaces}/pid_for_children",
        ]

    def clear(self):
        """Kill what was started on this host."""
        network = Path(f"/proc/{self.holder.pid}/ns/net").readlink()
        spared = {self.holder.pid, *(child.pid for child in psutil.Process(self.holder.pid).children())}
        for process in psutil.process_iter():
            with suppress(OSError, psutil.Error):
                if process.pid not in spared and Path(f"/proc/{process.pid}/ns/net").readlink() == network:
                    process.kill()

    def sh(self, script):
        subprocess.run([*self.enter, "sh", "-ec", script], check=True)


@pytest.fixture
def cluster(tmp_path):
    """The head, which has no cores, and two workers that see neither its Ray folder nor the user's files.

    A node is there once `join` is called with its number.
    """
    driving.need_namespaces()
    env = {
        "RAY_AUTH_TOKEN": secrets.token_hex(16),
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
    }
    with ExitStack() as stack:
        env["RAY_TMPDIR"] = stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))
        hide = " && ".join(
            f"mount -t tmpfs tmpfs {shlex.quote(str(one))}" for one in (tmp_path, env["RAY_TMPDIR"])
        )
        hosts = [Host(stack), Host(stack, hide), Host(stack, hide)]
        hosts[0].sh("ip link add hub type bridge; ip addr add 10.77.0.1/24 dev hub; ip link set hub up")
        for number, host in enumerate(hosts[1:], start=2):
            link = f"ip link add to{number} type veth peer name eth0 netns {host.holder.pid}"
            subprocess.run(
                [*hosts[0].enter[:2], "sh", "-ec", f"{link}; ip link set to{number} master hub up"],
                check=True,
            )
            host.sh(f"ip addr add 10.77.0.{number}/24 dev eth0; ip link set eth0 up")

        def join(number):
            role = (
                ["--head", "--port=6379", "--num-cpus=0"]
                if number == 1
                else [f"--address={HEAD}", "--num-cpus=1"]
            )
            words = [
                *hosts[number - 1].enter,
                ROOT / "conf/cluster/ray-node",
                *role,
                f"--node-ip-address=10.77.0.{number}",
                f"--object-manager-port={OBJECT_PORT}",
                "--object-store-memory=100000000",
            ]
            own = os.environ | env | {"NODE": str(number), "TMPDIR": env["RAY_TMPDIR"]}
            own |= {"CUT_PORT": str(OBJECT_PORT)} if number == 3 else {}
            # Ray gives a node a fixed 30 s, which a loaded machine can miss.
            for _ in range(3):
                if subprocess.run(words, env=own).returncode == 0:
                    return
                hosts[number - 1].clear()
            pytest.fail(f"node {number} did not start")

        join(1)
        yield hosts, env, join


def test_a_campaign_waits_for_nodes_outlives_one_and_refuses_another_version(tmp_path, cluster):
    (head, _, doomed), env, join = cluster
    quaylab.convert(quaylab.generate("berth", SMALL["set"]), tmp_path / "ships.json")
    methods = [
        "mine.py:bulky",
        {"method": "mine.py:steady", "set": {"seconds": 0.5}, "seeds": 49},
        {"name": "rival", "command": [sys.executable, "rival.py", "{instance}", "{solution}", "0"]},
    ]
    path, out = lay_out(tmp_path, instances=[{"files": "ships.json"}], methods=methods), tmp_path / "out"

    def is_cut_off():
        return "blackhole" in subprocess.check_output([*doomed.enter, "ip", "rule"], text=True)

    def nodes_heard():
        stored = quaylab.load_results(out)["details"] if stored_ids(out) else []
        return {json.loads(details).get("node") for details in stored}

    with running(
        driving.start(tmp_path, "run", path, "--out", out, "--address", HEAD, before=head.enter, env=env)
    ) as driver:
        assert any("waiting for a node with 1 core, and no node has any" in line for line in driver.stdout)
        join(3)
        wait_for(lambda: driver.poll() is not None or (is_cut_off() and "3" in nodes_heard()))
        doomed.holder.kill()
        assert len(stored_ids(out)) < 51
        join(2)
        driving.ended(driver)
    assert nodes_heard() >= {"2", "3"}
    assert json.loads(quaylab.load_results(out)["details"][0])["node"] == "2"
    assert list(quaylab.load_results(out)["status"]) == ["feasible"] * 51
    assert list(stored_ids(out).values()) == [1] * 51

    for package in ("quaylab", "tuning", "pipelines", "solvers", "conf", "data"):
        shutil.copytree(
            ROOT / package, tmp_path / "newer" / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    with (tmp_path / "newer/quaylab/api.py").open("a") as source:
        source.write("# Another checkout under the same version number.\n")
    newer = env | {"PYTHONPATH": str(tmp_path / "newer")}
    output = command(
        tmp_path,
        "run",
        path,
        "--out",
        tmp_path / "other",
        "--address",
        HEAD,
        code=1,
        before=head.enter,
        env=newer,
    )
    assert f"has Quaylab {build()}, but this driver has version {quaylab.__version__}" in output


def test_an_address_where_nothing_listens_is_a_clear_error(tmp_path):
    path, address = lay_out(tmp_path, instances=[SMALL], methods=["fcfs"]), f"127.0.0.1:{driving.free_port()}"
    assert f"Ray at {address} cannot be reached" in command(
        tmp_path, "run", path, "--address", address, code=1
    )
