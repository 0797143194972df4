"""A results folder: where each thing lies, its format version, and who may write to it."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from pipelines.store.disk import patiently
from pipelines.store.disk import writing as writing
from pipelines.store.locks import held
from pipelines.store.schema import FORMAT
from solvers.core.errors import InputError
from solvers.core.version import VERSION
from solvers.io.text import read_text
from solvers.io.writing import atomic

# What reading a missing, torn or foreign Parquet file can raise.
UNREADABLE = (OSError, pa.ArrowException, KeyError, ValueError)
PARQUET_OPTIONS: dict[str, Any] = {"compression": "zstd", "write_page_checksum": True}

T = TypeVar("T")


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

    def locked(self, role: str, key: str = "") -> AbstractContextManager[None]:
        """Hold the folder's lock for a `role`. It is freed when its holder dies."""
        return held(self / f".{role}{key}.lock", role)

    def write_table(self, name: str, table: pa.Table, **options: Any) -> None:
        with writing(self / name) as path, atomic(path) as temporary, temporary.open("wb") as file:
            pq.write_table(table, file, **PARQUET_OPTIONS, **options)

    def read_table(self, name: str, columns: list[str] | None = None) -> pa.Table:
        return self.read_parquet(name, lambda file: file.read(columns, use_threads=False))

    def read_parquet(self, name: str, read: Callable[[pq.ParquetFile], T]) -> T:
        """Raises one of `UNREADABLE` for a missing or damaged file, `PipelineError` for a failing disk."""

        def attempt() -> T:
            with (self / name).open("rb") as file:
                return read(pq.ParquetFile(file, page_checksum_verification=True))

        return patiently(self / name, attempt)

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
