"""What a run's numbers depend on besides its input: the code and the machine."""

import hashlib
import json
import platform
import socket
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from pipelines.execution.guarded import SOURCE_ROOT
from solvers.core.version import VERSION

# Those whose version can change a run's plan or its time.
_LIBRARIES = ("highspy", "numba", "numpy", "networkx", "rustworkx", "scipy", "ray")
# An installed Quaylab has these folders where a checkout has not, and the two are still the same build.
_RESOURCES = ("quaylab/conf/", "quaylab/data/")


@cache
def build() -> str:
    """The version with a hash of the source, since two checkouts can differ under one version number."""
    digest = hashlib.sha256()
    for package in ("quaylab", "tuning", "pipelines", "solvers"):
        for file in sorted(Path(SOURCE_ROOT, package).rglob("*.py")):
            name = file.relative_to(SOURCE_ROOT).as_posix()
            if not name.startswith(_RESOURCES):
                digest.update(name.encode() + b"\0" + file.read_bytes())
    return f"{VERSION} (source {digest.hexdigest()[:8]})"


@cache
def environment() -> str:
    libraries = {}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            libraries[name] = metadata.version(name)
    machine = {"host": socket.gethostname(), "platform": platform.platform(), "cpu": _processor()}
    return json.dumps(
        {**machine, "version": VERSION, "python": platform.python_version(), "libraries": libraries}
    )


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()
