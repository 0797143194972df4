"""Driving Quaylab as a user does, in processes of its own, and looking at what it leaves behind."""

import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest
import yaml

ROOT = Path(__file__).parent.parent
USER_FILES = ROOT / "tests" / "user_files"
QUAYLAB = [sys.executable, "-P", "-m", "quaylab"]
SMALL = {"generate": "berth", "set": {"ships": 6, "slack": 100}}

# A network of its own with nothing but loopback, from which nothing can leave.
ISOLATED = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def need(condition, reason):
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need_programs(*names):
    need(all(map(shutil.which, names)), f"needs {', '.join(names)}")


def need_namespaces():
    need_programs("unshare", "nsenter", "ip")
    if subprocess.run(["unshare", "--net", "--mount", "true"], capture_output=True).returncode:
        pytest.skip("making namespaces needs root")


def lay_out(folder, name="campaign", **content):
    """Write a campaign or a study, with the users' files beside it."""
    shutil.copytree(USER_FILES, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(content, sort_keys=False))
    return path


def start(folder, *arguments, before=(), env=None):
    """Every process that comes of it carries the folder in its environment, by which `survivors` finds it."""
    return subprocess.Popen(
        [*before, *QUAYLAB, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"STARTED_IN": str(folder)} | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )


def ended(process, code=0):
    try:
        output = process.communicate(timeout=500)[0]
    finally:
        process.kill()
    assert process.returncode == code, output
    assert "Traceback" not in output
    return output


def command(folder, *arguments, code=0, **options):
    return ended(start(folder, *arguments, **options), code)


@contextmanager
def running(process):
    try:
        yield process
    finally:
        with suppress(OSError):
            os.killpg(process.pid, 9)
        process.wait()


def survivors(folder):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get("STARTED_IN") == str(folder):
                found.append(process)
    return found


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return found


def stored_ids(out):
    """How often each run stands in the parts."""
    while True:
        parts = sorted((out / "runs").glob("part-*.parquet"))
        with suppress(FileNotFoundError):  # The driver has just joined some of them.
            return Counter(
                run for part in parts for run in pq.read_table(part, columns=["run_id"])[0].to_pylist()
            )


def query(out, sql, *values):
    with closing(sqlite3.connect(out / "mlflow.db")) as database:
        return database.execute(sql, values).fetchall()


def mirrored_ids(out):
    return Counter(run for (run,) in query(out, "select value from tags where key = 'quaylab.run_id'"))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]
