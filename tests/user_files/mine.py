"""A user's methods for the tests: sound ones, and ones that go wrong in each way."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Annotated, Literal

import psutil
from pydantic import model_validator

import quaylab


def queue(instance, delay=0):
    """First come, first served, with every ship made to wait `delay` longer."""
    plan = quaylab.solve(instance, "fcfs").solution
    return {"visits": [visit | {"start": visit["start"] + delay} for visit in plan["visits"]]}


class Pause(quaylab.MethodParams):
    seconds: float = 0.0


@quaylab.method("berth")
def steady(instance, params: Pause, search):
    search.offer(queue(instance, 1))
    time.sleep(params.seconds)
    search.report(process=os.getpid(), parent=os.getppid())
    search.report(home=os.environ["HOME"], node=os.environ.get("NODE"))
    search.report(threads=os.environ.get("OMP_NUM_THREADS"))
    return queue(instance)


def bulky(instance, params, search):
    """Its result is too large to travel with Ray's answer, and stays on its node until it is fetched."""
    if port := os.environ.get("CUT_PORT"):  # Set on one node of the test's cluster, in its own namespace.
        subprocess.run(["ip", "rule", "add", "ipproto", "tcp", "dport", port, "blackhole"], check=True)
    search.report(ballast="x" * 2**20, node=os.environ.get("NODE"))
    return queue(instance)


def cheat(instance, params, search):
    return {"visits": queue(instance)["visits"][1:]}


def braggart(instance, params, search):
    search.bound(10**6)


def flaky(instance, params, search):
    if not Path(os.environ["STARTED_IN"], "mended").exists():
        raise RuntimeError("not mended yet")
    return queue(instance)


def hang(instance, params, search):
    ctypes.PyDLL(None).sleep(10_000)


def hang_with_plan(instance, params, search):
    search.offer(queue(instance))
    hang(instance, params, search)


def segfault(instance, params, search):
    print("last words")
    ctypes.string_at(0)


def hog(instance, params, search):
    held = b"x" * 600 * 2**20
    time.sleep(len(held))


def hog_in_a_grandchild(instance, params, search):
    code = "import time; held = b'x' * 600 * 2**20; time.sleep(1000)"
    search.report(
        grandchild=(child := subprocess.Popen([sys.executable, "-c", code], start_new_session=True)).pid
    )
    child.wait()


def kill_the_worker(instance, params, search):
    with Path(os.environ["STARTED_IN"], "tries").open("a") as tries:
        tries.write("x")
    worker = next(parent for parent in psutil.Process().parents() if parent.cmdline()[0].startswith("ray::"))
    worker.send_signal(signal.SIGKILL)
    time.sleep(1000)


class Knobs(quaylab.MethodParams):
    aim: Annotated[float, quaylab.Tune(0.0, 1.0)] = 0.05
    idle: Annotated[int, quaylab.Tune(1, 100, log=True)] = 5
    colour: Annotated[Literal["red", "blue"], quaylab.Tune()] = "red"

    @model_validator(mode="after")
    def _not_too_far(self):
        if self.aim > 0.85:
            raise ValueError("aim is too far")
        return self


@quaylab.method("berth")
def archer(instance, params: Knobs, search):
    """Best at aim = 0.6, whatever the other parameters."""
    time.sleep(0.01)
    return queue(instance, round(30 * abs(params.aim - 0.6) + search.rng.random()))


@quaylab.method("berth")
def deaf(instance, params: Knobs, search):
    """Its noise changes with the parameters, the instance and the seed, and its mean with none of them."""
    import random

    return queue(instance, random.Random(f"{params} {instance} {search.seed}").randrange(10))
