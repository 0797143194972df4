"""A results folder: where each thing lies, its format version, and who may write to it."""

import json
import os
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from pipelines.errors import PipelineError
from pipelines.store.schema import FORMAT
from solvers.core.errors import InputError
from solvers.core.version import VERSION
from solvers.io.text import read_text
from solvers.io.writing import atomic

# What reading a missing, torn or foreign Parquet file can raise.
UNREADABLE = (OSError, pa.ArrowException, KeyError, ValueError)
# Room for the longest host name, and no more of a lock file that something else has written to.
_HOLDER_CHARACTERS = 500


@dataclass(frozen=True)
class Folder:
    root: Path

    def __truediv__(self, name: str) -> Path:
        return self.root / name

    def description(self) -> dict[str, Any]:
        """The content of `campaign.yaml`. Refuses what is no results folder, or one of a newer format."""
        path = self / "campaign.yaml"
        if not path.is_file():
            cause = "it has no campaign.yaml" if self.root.is_dir() else "there is no such folder"
            raise InputError(f"is not a results folder: {cause}", file=self.root)
        try:
            # We wrote this file, and it can be long, so the quick loader serves.
            found = yaml.load(read_text(path), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        except yaml.YAMLError:
            found = None
        if not isinstance(found, dict) or type(found.get("format")) is not int:
            cause = "was not written by Quaylab, or is damaged; move it away, or choose another folder"
            raise InputError(cause, file=path)
        if found["format"] > FORMAT:
            cause = f"has format version {found['format']}, newer than Quaylab {VERSION} reads ({FORMAT})"
            raise InputError(f"{cause}; upgrade Quaylab to open it", file=self.root)
        return found

    def describe(self, description: dict[str, Any]) -> None:
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        text = yaml.dump(
            {"format": FORMAT, **description}, Dumper=dumper, sort_keys=False, allow_unicode=True
        )
        self.write_text("campaign.yaml", text)

    @contextmanager
    def claimed(self, kind: str) -> Iterator[None]:
        """Make the folder if need be, and be its only driver. `kind` is `campaign` or `study`."""
        if (self / "campaign.yaml").exists() and self.description().get("kind", "campaign") != kind:
            raise InputError(f"does not hold a {kind}; choose another folder with --out", file=self.root)
        try:
            (self / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be made a results folder: {error.strerror}", file=self.root) from None
        with self.locked("driver"):
            yield

    @contextmanager
    def locked(self, role: str, key: str = "") -> Iterator[None]:
        """Hold the folder's lock for a `role`. The system frees it when its holder dies.

        It is an `flock` on a file that is never removed, so every release of Quaylab excludes every other.
        """
        from filelock import FileLock, Timeout

        with writing(self / f".{role}{key}.lock") as path:
            lock = FileLock(path, blocking=False, preserve_lock_file=True, on_acquired=_record_holder)
            try:
                lock.acquire()
            except Timeout:
                holder = path.read_text(errors="replace")[:_HOLDER_CHARACTERS] or "another process"
                raise InputError(f"already has a {role}: {holder}", file=self.root) from None
        try:
            yield
        finally:
            lock.release()

    def write_table(self, name: str, table: pa.Table, **options: Any) -> None:
        with writing(self / name) as path, atomic(path) as temporary, temporary.open("wb") as file:
            pq.write_table(table, file, compression="zstd", write_page_checksum=True, **options)

    def read_table(self, name: str, columns: list[str] | None = None) -> pa.Table:
        with (self / name).open("rb") as file:
            return pq.ParquetFile(file, page_checksum_verification=True).read(columns, use_threads=False)

    def write_text(self, name: str, text: str) -> None:
        with writing(self / name) as path, atomic(path) as temporary:
            temporary.write_text(text, encoding="utf-8")

    def is_current(self, output: str, stamp: str) -> bool:
        """Whether `output` was last made from the state that `stamp` names."""
        try:
            return json.loads((self / f".cache/{output}.json").read_text()) == stamp
        except (OSError, ValueError):
            return False

    def mark_current(self, output: str, stamp: str) -> None:
        self.write_text(f".cache/{output}.json", json.dumps(stamp))


def folder_for(name: str, out: str | os.PathLike[str] | None) -> Folder:
    """`out`, or by default `results/NAME`. A name is a user's text, and never leads to another folder."""
    plain = re.sub(r"[^\w .-]", "_", name).strip(". ")[:60] or "campaign"
    return Folder(Path("results", plain) if out is None else Path(out).expanduser())


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path
    except OSError as error:
        raise PipelineError(
            f"{path}: cannot be written: {error.strerror or error}. Every result stored so far is intact. "
            "Once the disk has room, the same command runs what is missing."
        ) from None


def _record_holder(descriptor: int) -> None:
    """Write who holds a lock into its file, for whoever is refused. A full disk must not prevent locking."""
    since = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
    with suppress(OSError):
        os.ftruncate(descriptor, 0)
        os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}, since {since}".encode())
