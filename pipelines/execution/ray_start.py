"""Starting Ray so that it listens on loopback only and contacts nobody, or joining a user's cluster."""

import os
import secrets
import socket
from functools import partial
from pathlib import Path
from typing import Any

from solvers.core.machine import usable_cores

# Only packed instances and results pass through the store. Ray's default would take 30% of the memory.
_OBJECT_STORE_BYTES = 200 * 2**20
# Ray itself would try a dead address for many minutes.
_CONNECT_SECONDS = 10
# No usage reports, no copy of the project for each worker under `uv run`, and no hiding of GPUs from runs.
_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
# A local Ray listens on loopback alone, and asks for a token.
_LOCAL = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_AUTH_MODE": "token",
    "RAY_worker_niceness": "0",  # By default Ray's workers give way to everything else, and ours are timed.
    # We read none of these records, and keeping them costs a third of a short run's overhead.
    "RAY_task_events_report_interval_ms": "0",
    "RAY_enable_metrics_collection": "0",
}


def start_local(cores: int | None) -> Any:
    """Call it before Ray is imported, in a private working folder with a short path. Returns the module."""
    scratch = Path.cwd()
    # Without this file in its HOME, a head node asks cloud metadata addresses where it is running.
    (scratch / "ray_bootstrap_config.yaml").write_text("{}\n")
    os.environ.setdefault("QUAYLAB_HOME", str(Path.home()))
    os.environ.setdefault("PYTHONUSERBASE", str(Path.home() / ".local"))
    os.environ.update(_QUIET | _LOCAL, HOME=str(scratch), QUAYLAB_SCRATCH=str(scratch))
    os.environ["RAY_AUTH_TOKEN"] = secrets.token_hex(32)
    import ray

    start = partial(
        ray.init,
        address="local",
        num_cpus=cores or usable_cores(),  # Ray would count 0 under a quota of less than one.
        num_gpus=0,
        resources={"TPU": 0},  # Ray would ask a metadata address about any that it finds.
        include_dashboard=False,
        object_store_memory=_OBJECT_STORE_BYTES,
        log_to_driver=False,
        _temp_dir=str(scratch),
    )
    try:
        start()
    except Exception as error:
        # Ray gives its node a fixed 30 s, which a loaded machine can miss.
        if "timed out during startup" not in str(error):
            raise
        ray.shutdown()
        start()
    return ray


def join(address: str) -> Any:
    os.environ.update(_QUIET)
    host, _, port = address.rpartition("//")[2].rpartition(":")
    if host in ("localhost", "[::1]") or host.startswith("127."):
        # Otherwise Ray looks for this machine's outward address, by a route to a public name server.
        os.environ.setdefault("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")
    if port.isdecimal():
        socket.create_connection((host.strip("[]"), int(port)), timeout=_CONNECT_SECONDS).close()
    import ray

    ray.init(address=address, log_to_driver=False)
    return ray
