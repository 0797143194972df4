"""The cluster files, as far as they can be checked with no container engine, Kubernetes or Slurm."""

import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import yaml

import quaylab
from tests import driving
from tests.driving import ROOT, SMALL

CLUSTER = ROOT / "conf" / "cluster"


def test_the_scripts_and_the_yaml_files_pass_their_linters():
    driving.need_programs("shellcheck")
    subprocess.run(["shellcheck", CLUSTER / "ray-node", *CLUSTER.glob("*.sh"), ROOT / ".ci/run"], check=True)
    rules = "{extends: relaxed, rules: {line-length: disable}}"
    subprocess.run(
        [sys.executable, "-m", "yamllint", "-d", rules, ROOT / "compose.yaml", CLUSTER], check=True
    )


def test_compose_publishes_on_loopback_only_and_has_no_default_secret():
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"].values()
    assert [port for service in services for port in service.get("ports", [])] == ["127.0.0.1:5000:5000"]
    settings = [pair for service in services for pair in service["environment"].items()]
    secrets = [value for name, value in settings if "PASSWORD" in name or "TOKEN" in name]
    assert len(secrets) == 4
    assert all(value.startswith("${") and ":?" in value for value in secrets)


def test_the_kuberay_job_names_the_pinned_ray_and_this_version():
    cluster = yaml.safe_load((CLUSTER / "kuberay-job.yaml").read_text())["spec"]["rayClusterSpec"]
    assert cluster["rayVersion"] == version("ray")
    assert (
        cluster["headGroupSpec"]["template"]["spec"]["containers"][0]["image"]
        == f"quaylab:{quaylab.__version__}"
    )


def test_the_slurm_script_runs_a_campaign_with_stand_ins_for_srun_and_scontrol(tmp_path):
    driving.need_namespaces()
    for name, script in (("srun", 'shift 3; exec "$@"'), ("scontrol", "echo localhost")):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    env = os.environ | {
        "PATH": f"{tmp_path}:{Path(sys.executable).parent}:{os.environ['PATH']}",
        "SLURM_SUBMIT_DIR": str(ROOT),
        "SLURM_JOB_NODELIST": "localhost",
        "SLURM_CPUS_PER_TASK": "1",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    }
    path = driving.lay_out(tmp_path, instances=[SMALL], methods=["fcfs"])
    # As in a Slurm job, every process ends with the script.
    job = ["unshare", "--pid", "--fork", "--mount-proc", *driving.ISOLATED, CLUSTER / "slurm.sh"]
    subprocess.run([*job, path, "--out", "out"], cwd=tmp_path, env=env, check=True)
    assert list(quaylab.load_results(tmp_path / "out")["status"]) == ["feasible"]
