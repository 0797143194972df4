"""What works without the modules and functions that only POSIX has. It stands in for a real Windows."""

import json
import shutil

from tests.driving import ROOT, SMALL, lay_out
from tests.quaylab.terminal import MARTIN, started

SCRIPT = """
import os, select, signal, sys, time, subprocess, psutil
for module in ("fcntl", "resource", "termios", "pty", "pwd", "grp"):
    sys.modules[module] = None
for module, names in {
    os: "fork setsid killpg sched_getaffinity nice set_blocking",
    signal: "SIGKILL SIGCHLD SIGALRM SIGURG SIGHUP SIGPIPE SIGSTOP setitimer pthread_kill",
    time: "clock_gettime CLOCK_MONOTONIC CLOCK_BOOTTIME",
}.items():
    for name in names.split():
        delattr(module, name)
from quaylab.cli.main import app
for words in sys.argv[1:]:
    try:
        app(words.split())
    except SystemExit as leaving:
        print("exit", leaving.code)
"""


def test_solve_check_and_report_work_and_campaigns_point_to_wsl(tmp_path):
    (tmp_path / "port.json").write_text(json.dumps(MARTIN))
    shutil.copytree(ROOT / "tests/fixtures/format-1/campaign", tmp_path / "old")
    lay_out(tmp_path, instances=[SMALL], methods=["fcfs"])
    commands = ["solve port.json --method fcfs --out plan.json", "check port.json plan.json", "report old"]
    done = started(*commands, "run campaign.yaml --out new", python=["-c", SCRIPT], cwd=tmp_path)
    exits = [line for line in done.stdout.splitlines() if line.startswith("exit")]
    assert exits == ["exit 0", "exit 0", "exit 0", "exit 2"], done.stderr
    assert "WSL" in done.stderr
    assert not (tmp_path / "new").exists()
