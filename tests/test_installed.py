"""Quaylab as a user gets it: from a wheel, run far from the checkout, and with every socket watched."""

import ipaddress
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import quaylab
from tests import driving
from tests.driving import ROOT


def test_the_demo_runs_from_a_wheel_and_nothing_leaves_loopback(tmp_path, monkeypatch):
    driving.need_namespaces()
    driving.need_programs("strace")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    env, folder, trace = tmp_path / "env", tmp_path / "meu cais é", tmp_path / "trace"
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", env], check=True)
    # The new environment borrows this one's libraries, but not its link to the checkout.
    (next(env.glob("lib/*/site-packages")) / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    install = ["install", "--quiet", "--no-index", "--no-deps", "--ignore-installed", *tmp_path.glob("*.whl")]
    subprocess.run([env / "bin/python", "-m", "pip", *install], check=True)
    folder.mkdir()
    where = [env / "bin/python", "-c", "import solvers; print(solvers.__file__)"]
    assert env in Path(subprocess.check_output(where, cwd=folder, text=True)).parents

    watched = [
        "strace",
        "-f",
        "--seccomp-bpf",
        "-qq",
        "-e",
        "trace=bind,connect,sendto,sendmsg",
        "-s0",
        "-o",
        trace,
    ]
    subprocess.run([*driving.ISOLATED, *watched, env / "bin/quaylab", "run", "demo"], cwd=folder, check=True)

    found = set(re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', trace.read_text()))
    addresses = [ipaddress.ip_address(text.removeprefix("::ffff:")) for text in found]
    assert addresses
    assert all(address.is_loopback for address in addresses), found
    out = folder / "results" / "demo"
    assert set(quaylab.load_results(out)["status"]) <= {"feasible", "optimal"}
    assert driving.mirrored_ids(out) == driving.stored_ids(out)
    assert "brkga-cs elite=0.1" in (out / "report" / "index.html").read_text()
