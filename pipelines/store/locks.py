"""One holder at a time for a role in a results folder, also where the file system has no locks."""

import errno
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.store.disk import writing
from solvers.core.errors import InputError

if TYPE_CHECKING:
    from filelock import BaseFileLock

# Room for the longest host name, and no more of a lock file that something else has written to.
_HOLDER_CHARACTERS = 500
# What `flock` answers on Lustre mounted without it, on NFS with no lock daemon, and on some FUSE systems.
# 524 is the kernel's own ENOTSUPP, which Cray's DVS lets out.
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, 524)
# A lease that is not renewed for so long is free. A job that follows a killed one on another node waits so.
LEASE_SECONDS = 30.0
# Often, since a second driver is refused as soon as it sees one renewal.
_RENEWAL_SECONDS = 2.0


@contextmanager
def held(path: Path, role: str) -> Iterator[None]:
    """Hold an `flock` on a file that is never removed, so that every release excludes every other.

    The system frees it when its holder dies. Where there is no `flock`, a lease stands in.

    Raises:
        InputError: Another process holds it.
    """
    from filelock import FileLock, Timeout

    lock: BaseFileLock = FileLock(path, blocking=False, preserve_lock_file=True, on_acquired=_record_holder)
    with writing(path):
        try:
            lock.acquire()
        except OSError as error:
            if not isinstance(error, Timeout) and error.errno not in _NO_LOCKS:
                raise
            if isinstance(error, Timeout) or (lease := _lease(path)) is None:
                holder = path.read_text(errors="replace")[:_HOLDER_CHARACTERS] or "another process"
                raise InputError(f"already has a {role}: {holder}", file=path.parent) from None
            lock = lease
    try:
        yield
    finally:
        lock.release()


def _lease(path: Path) -> "BaseFileLock | None":
    """A marker file that its holder keeps touching. None if it has a live holder.

    A holder that was only suspended can come back beside the next. Runs may then be made twice, but none is
    lost, since no two parts ever have one name.
    """
    from filelock import SoftFileLease, Timeout

    marker = path.with_suffix(".lease")
    lease = SoftFileLease(marker, lease_duration=LEASE_SECONDS, heartbeat_interval=_RENEWAL_SECONDS)
    first = _touched(marker)
    try:
        lease.acquire(2 * LEASE_SECONDS, cancel_check=lambda: _touched(marker) not in (first, None))
    except Timeout:
        return None
    with suppress(OSError), path.open("wb") as file:
        _record_holder(file.fileno())
    return lease


def _touched(marker: Path) -> int | None:
    # Opening the file makes NFS ask its server, where `stat` alone would answer from a cache.
    with suppress(OSError), marker.open("rb") as file:
        return os.fstat(file.fileno()).st_mtime_ns
    return None


def _record_holder(descriptor: int) -> None:
    """Write who holds a lock into its file, for whoever is refused. A full disk must not prevent locking."""
    since = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
    with suppress(OSError):
        os.ftruncate(descriptor, 0)
        os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}, since {since}".encode())
