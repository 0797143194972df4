"""A child process with a channel to its owner, which dies with the owner, and all its descendants with it."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from pipelines.execution.logs import Log
from solvers.core.errors import InputError

SOURCE_ROOT = str(Path(__file__).resolve().parents[2])

# How much of a child's output is kept: about one traceback, which is to fit in a run's message.
_TAIL_BYTES = 2000
# A pipe's capacity on Linux, so that one read empties it.
_READ_BYTES = 65536
# A child that prints without end must not keep its owner from looking at the clock.
_READS_AT_ONCE = 16
# A socket's path has room for about 100 bytes, and our folder and Ray's names below it take the rest.
_SHORT_PATH_BYTES = 20
# Killing a tree takes moments, so a keeper that needs longer than this is stuck.
_KEEPER_SECONDS = 10
# -P and the explicit root keep a user's own `solvers.py` or `pipelines.py` from standing in for ours.
_BOOT = "import sys; sys.path.insert(0, sys.argv.pop(1)); from {} import main; main()"


def require_posix() -> None:
    """Limits and clean-up rest on sessions, signals and inherited sockets, which Windows lacks."""
    try:
        import fcntl  # noqa: F401
    except ImportError:
        supported = False
    else:
        supported = sys.platform != "win32"
    if not supported:
        raise InputError(
            "campaigns, studies and the MLflow mirror need Linux or macOS. On Windows, run them in WSL: "
            "`wsl --install`, and then install Quaylab there. `solve`, `check` and `report` work without it"
        )


class Guarded:
    """Runs `main()` of a module, which calls `owner()`. It has a private `scratch` folder and session."""

    def __init__(self, module: str, env: Mapping[str, str], *, short_path: bool = False) -> None:
        require_posix()
        temporary = os.environ.get("QUAYLAB_SCRATCH") or tempfile.gettempdir()
        if short_path and len(os.fsencode(temporary)) > _SHORT_PATH_BYTES:
            temporary = "/tmp"
        self.scratch = Path(tempfile.mkdtemp(prefix="ql-", dir=temporary))
        ours, theirs = socket.socketpair()
        lifeline, self._lifeline = os.pipe()
        self.output, written = os.pipe()
        os.set_blocking(self.output, False)
        self._tail, self.log = b"", Log()
        arguments = [str(lifeline), str(theirs.fileno()), str(self.scratch)]
        self._keeper = subprocess.Popen(
            [*_python("pipelines.execution.keeper"), *arguments, *_python(module), str(theirs.fileno())],
            pass_fds=[lifeline, theirs.fileno()],
            env={**os.environ, "PYTHONUNBUFFERED": "1", **env},
            cwd=self.scratch,
            stdin=subprocess.DEVNULL,
            stdout=written,
            stderr=written,
            start_new_session=True,
        )
        theirs.close()
        os.close(lifeline)
        os.close(written)
        self.channel = Connection(ours.detach())
        self.pid = self._keeper.pid

    def running(self) -> bool:
        return self._keeper.poll() is None

    def drain(self) -> None:
        """Take what it has printed, keeping the end. The owner must call this, or the child may block."""
        with suppress(BlockingIOError):
            for _ in range(_READS_AT_ONCE):
                printed = os.read(self.output, _READ_BYTES)
                self._tail = (self._tail + printed)[-_TAIL_BYTES:]
                self.log.add(printed)

    def take_output(self) -> str:
        self.drain()
        tail, self._tail = self._tail, b""
        return tail.decode(errors="replace").replace("\0", "").strip()

    def kill(self, grace: float = 0.0) -> int:
        """Kill the tree, unless it ends within `grace` seconds. Returns the exit code, a shell's way."""
        with suppress(subprocess.TimeoutExpired):
            self._keeper.wait(grace)
        with suppress(OSError):
            os.write(self._lifeline, b"!")
        with suppress(subprocess.TimeoutExpired):
            self._keeper.wait(_KEEPER_SECONDS)
        if self._keeper.returncode is None or self._keeper.returncode < 0:
            with suppress(OSError):  # The keeper itself is stuck or was killed.
                os.killpg(self.pid, signal.SIGKILL)
        code = self._keeper.wait()
        return code if code >= 0 else 128 - code

    def close(self) -> None:
        self.kill()
        self.channel.close()
        os.close(self._lifeline)
        os.close(self.output)
        shutil.rmtree(self.scratch, ignore_errors=True)


def owner() -> Connection:
    """In the child: its end of the channel."""
    descriptor = int(sys.argv.pop())
    os.set_inheritable(descriptor, False)
    return Connection(descriptor)


def describe_exit(code: int) -> str:
    """`code` is negative or above 128 for a signal."""
    number = -code if code < 0 else code - 128
    if number in list(signal.Signals):
        return f"was killed by {signal.Signals(number).name}"
    return f"exited with code {code}"


def thread_limits(threads: int) -> dict[str, str]:
    """The settings that hold numerical libraries to so many threads."""
    pools = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA", "RAYON")
    return {f"{pool}_NUM_THREADS": str(threads) for pool in pools} | {"VECLIB_MAXIMUM_THREADS": str(threads)}


def _python(module: str) -> list[str]:
    return [sys.executable, "-P", "-c", _BOOT.format(module), SOURCE_ROOT]
