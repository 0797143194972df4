"""The Slurm scripts under a real Slurm of one node, in namespaces that have nothing but loopback.

It takes minutes, since Slurm's shortest time limit is one, so it runs only with QUAYLAB_TEST_SLURM=1.
It needs root and Debian's `slurmctld`, `slurmd`, `slurm-client` and `munge`.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import quaylab
from tests import driving
from tests.driving import ROOT, SMALL, lay_out, stored_ids

pytestmark = [
    pytest.mark.skipif(
        not os.environ.get("QUAYLAB_TEST_SLURM"), reason="set QUAYLAB_TEST_SLURM=1 to start Slurm"
    ),
    pytest.mark.xdist_group("slurm"),
    pytest.mark.timeout(1800),
]

CLUSTER = ROOT / "conf" / "cluster"
SETTINGS = """\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
AuthInfo=socket={root}/munge.socket
StateSaveLocation={root}/state
SlurmdSpoolDir={root}/spool
SlurmctldPidFile={root}/slurmctld.pid
SlurmdPidFile={root}/slurmd.pid
SlurmctldLogFile={root}/slurmctld.log
SlurmdLogFile={root}/slurmd.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MpiDefault=none
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
"""
# Slurm resolves no name unless there is an address besides 127.0.0.1. All ends with the first process.
START = """
set -e
ip link set lo up && ip address add 127.0.0.2/8 dev lo && hostname localhost
mkdir state spool && mungekey --keyfile munge.key
munged --force --key-file munge.key --socket $PWD/munge.socket --pid-file munge.pid --log-file munge.log \
    --seed-file munge.seed
slurmctld && slurmd -N localhost
timeout 120 sh -c 'until sinfo --noheader --format %t | grep -qx idle; do sleep 1; done'
echo ready && exec sleep 3600
"""
STALLING = """\
import os, time
from mine import queue

def stalling(instance, params, search):
    search.offer(queue(instance))
    while search.seed >= 4 and not os.path.exists(os.environ["SLURM_SUBMIT_DIR"] + "/go on"):
        time.sleep(0.2)
"""


@pytest.fixture(scope="module")
def sbatch(tmp_path_factory):
    """Submit a script from a folder and wait for its end. Returns the exit code and the jobs' output.

    Once `until` holds, the job's time limit is cut to a minute, so that a slow machine changes nothing.
    """
    driving.need_namespaces()
    driving.need_programs("slurmctld", "slurmd", "sbatch", "munged")
    root = tmp_path_factory.mktemp("slurm")
    (root / "slurm.conf").write_text(SETTINGS.format(root=root))
    env = os.environ | {
        "SLURM_CONF": str(root / "slurm.conf"),
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "RAY_NODE": str(CLUSTER / "ray-node"),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    }
    apart = ["unshare", "--net", "--uts", "--pid", "--kill-child", "--mount-proc", "sh", "-c", START]
    node = subprocess.Popen(apart, cwd=root, env=env, stdout=subprocess.PIPE, start_new_session=True)

    inside = ["nsenter", "--net", "--uts", f"--target={node.pid}"]

    def submit(folder, *words, until=None):
        command = [*inside, "sbatch", "--wait", "--nodes=1", "--time=20", *map(str, words)]
        with subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.PIPE, text=True) as job:
            if until:
                driving.wait_for(lambda: job.poll() is not None or until(), 900)
                for number in subprocess.check_output(
                    [*inside, "squeue", "-ho", "%i"], env=env, text=True
                ).split():
                    subprocess.run(
                        [*inside, "scontrol", "update", f"JobId={number}", "TimeLimit=1"], env=env, check=True
                    )
            number = job.communicate()[0].split()[-1]
        return job.returncode, "".join(file.read_text() for file in folder.glob(f"slurm-{number}*"))

    with driving.running(node):
        assert node.stdout.readline() == b"ready\n"
        yield submit


@pytest.mark.parametrize(
    ("script", "options"),
    [("slurm.sh", ["--cpus-per-task=2"]), ("slurm-array.sh", ["--cpus-per-task=1", "--array=1-2"])],
)
def test_a_job_that_reaches_its_time_limit_goes_on_when_it_is_submitted_again(
    sbatch, tmp_path, script, options
):
    (tmp_path / "stalling.py").write_text(STALLING)
    lay_out(tmp_path, name="c", instances=[SMALL], methods=["stalling.py:stalling"], seeds=8, time_limit="1h")

    def stalls():
        return sum(len(stored_ids(folder)) for folder in tmp_path.glob("results/*")) >= 4

    code, output = sbatch(tmp_path, *options, CLUSTER / script, "c.yaml", until=stalls)
    assert code != 0
    assert "DUE TO TIME LIMIT" in output
    folders = sorted((tmp_path / "results").iterdir())
    runs = quaylab.load_results(folders)
    assert sorted(runs["seed"]) == [0, 1, 2, 3], output

    (tmp_path / "go on").touch()
    code, output = sbatch(tmp_path, *options, CLUSTER / script, "c.yaml")
    assert code == 0, output
    merged = quaylab.merge(folders, out=tmp_path / "all", report=False)
    assert (list(merged.runs["status"]), merged.ok) == (["feasible"] * 8, True)
    assert [count for folder in folders for count in stored_ids(folder).values()] == [1] * 8
