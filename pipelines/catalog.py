"""The catalogue of public instances: each file's origin, its best known value, and where it is here."""

import csv
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

from pipelines.resources import resource
from solvers.core.errors import InputError, unknown

COMPUTED = "computed"
"""The source of a value that no one has published. In the catalogue it comes from short runs of our own."""
# The hex digits of a file's checksum that results keep as its `origin`.
_ORIGIN = 20


@dataclass(frozen=True)
class Entry:
    """One file.

    `member` is its name inside a zip at `path`, and `source` says who found `best`. `fields` is YAML: what
    the file lacks and its set implies.
    """

    set: str
    file: str
    problem: str
    repository: str
    commit: str
    path: str
    member: str
    sha256: str
    best: float | None
    bound: float | None
    source: str
    fields: str = ""


@dataclass(frozen=True)
class Dataset:
    """A public set, and how many of its files are on this machine."""

    name: str
    problem: str
    files: int
    present: int
    repository: str
    commit: str
    credit: str


def entries(set_name: str) -> list[Entry]:
    if set_name not in _sets():
        raise InputError(unknown("data set", set_name, _sets()))
    return list(_sets()[set_name])


def by_checksum(sha256: str) -> Entry | None:
    """The first entry of the file with this content."""
    return next(iter(all_by_checksum(sha256)), None)


def all_by_checksum(sha256: str) -> list[Entry]:
    """One file can stand in two sets, which imply different fields and so have different values."""
    return [entry for entry in _origins().get(sha256[:_ORIGIN], []) if entry.sha256 == sha256]


def source_of(origin: str, best: float) -> str | None:
    """Who found a value, where it is the catalogue's for the file whose checksum starts with `origin`."""
    return next((entry.source for entry in _origins().get(origin, []) if entry.best == best), None)


def cache_folder() -> Path:
    """Where downloaded sets are kept."""
    return platformdirs.user_cache_path("quaylab", appauthor=False)


def locate(entry: Entry) -> Path | None:
    """Look for SET/FILE under the folder that QUAYLAB_DATA names, then in the user's cache."""
    named = os.environ.get("QUAYLAB_DATA")
    folders = [Path(named).expanduser(), cache_folder()] if named else [cache_folder()]
    return next((path for folder in folders if (path := folder / entry.set / entry.file).is_file()), None)


def datasets() -> list[Dataset]:
    """List the public sets of instances.

    Returns:
        Each set, with its problem, size, source and credit, and how many of its files are on this machine.
    """
    credits = {row["set"]: row["credit"] for row in _rows("credits.csv")}
    return [
        Dataset(
            name,
            files[0].problem,
            len(files),
            sum(locate(entry) is not None for entry in files),
            files[0].repository,
            files[0].commit,
            credits[name],
        )
        for name, files in _sets().items()
    ]


@cache
def _sets() -> dict[str, list[Entry]]:
    sets: dict[str, list[Entry]] = {}
    for row in _rows("catalog.csv"):
        row.update({name: float(row[name]) if row[name] else None for name in ("best", "bound")})
        sets.setdefault(row["set"], []).append(Entry(fields=row.pop("with"), **row))
    return sets


@cache
def _origins() -> dict[str, list[Entry]]:
    origins: dict[str, list[Entry]] = {}
    for files in _sets().values():
        for entry in files:
            origins.setdefault(entry.sha256[:_ORIGIN], []).append(entry)
    return origins


def _rows(name: str) -> list[dict[str, Any]]:
    with (resource("data") / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
