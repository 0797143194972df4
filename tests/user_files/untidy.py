"""A user's methods that change their process, and others that look at what they find in it."""

import json
import os
import random
import resource
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np

import quaylab

CALLS = []


def vandal(instance, params, search):
    """Reports its process as it finds it, and then changes all of that."""
    import highspy

    from solvers.core.search import Search

    search.report(
        folder=Path.cwd().name,
        variable=os.environ.get("VANDAL"),
        handler=str(signal.getsignal(signal.SIGUSR1)),
        alarm=signal.alarm(1000),
        threads=threading.active_count(),
        patched=[json.dumps.__name__, Search.step.__name__],
        draws=[random.random(), np.random.random()],
        calls=len(CALLS),
        files=resource.getrlimit(resource.RLIMIT_NOFILE)[0],
        nice=os.nice(0),
        ships=len(instance.ships),
    )
    highs = highspy.Highs()
    highs.setOptionValue("threads", 2 + len(CALLS))
    highs.addVar(0, 1)
    search.report(highs=str(highs.run()), template=os.getppid())
    os.chdir("/")
    os.environ["VANDAL"] = "was here"
    signal.signal(signal.SIGUSR1, signal.SIG_IGN)
    threading.Thread(target=time.sleep, args=(1000,)).start()
    json.dumps = Search.step = random.random = lambda *_, **__: 0.5
    CALLS.append(1)
    resource.setrlimit(resource.RLIMIT_NOFILE, (50, 50))
    os.nice(1)
    instance.ships.pop()


def late_import(instance, params, search):
    search.report(was_imported="networkx" in sys.modules)
    import networkx  # noqa: F401


def crash_with_plan(instance, params, search):
    search.offer(quaylab.solve(instance, "fcfs").solution)
    raise RuntimeError("after the plan")


def burn(seconds):
    return f"import time\nwhile time.process_time() < {seconds}: pass"


def delegate(instance, params, search):
    subprocess.run([sys.executable, "-c", burn(0.3)], check=True)


def work(instance, params, search):
    """Works for its whole limit on one core, which it tells the test."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with Path(os.environ["STARTED_IN"], "started").open("a") as started:
        print(os.getpid(), file=started)
    while search.step():
        pass
