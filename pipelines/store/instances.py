"""The instances of a results folder and the facts of their problems, kept so that it stands alone when moved.

All of it is data. An instance that has no JSON form is kept as its size and its original file.
"""

import json
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa

from pipelines.campaign.parcels import OriginalFile, open_parcel
from pipelines.store.folder import UNREADABLE, Folder
from solvers.core.errors import InputError
from solvers.core.problem import Problem
from solvers.core.registry import problems

_FILE = "instances.parquet"
_FACTS_FILE = "problems.json"
_SCHEMA = pa.schema(
    [
        ("instance_id", pa.string()),
        ("json_zlib", pa.large_binary()),
        ("file_name", pa.string()),
        ("file_zlib", pa.large_binary()),
    ]
)


def keep_instances(folder: Folder, packed: Mapping[str, bytes]) -> None:
    """Add these to the folder's instances. Earlier ones stay, since earlier runs do."""
    stored, facts = _read(folder), _facts(folder)
    earlier = len(stored), dict(facts)
    for key, parcel in zip(packed, map(open_parcel, packed.values()), strict=True):
        row = stored.setdefault(key, {"instance_id": key, "json_zlib": parcel.form})
        if parcel.pickled is not None and parcel.file_name:
            row |= {"file_name": parcel.file_name.encode(errors="replace").decode(), "file_zlib": parcel.file}
        if parcel.code:
            facts[parcel.code.facts["name"]] = parcel.code.facts
    if len(stored) > earlier[0]:
        folder.write_table(_FILE, pa.Table.from_pylist(list(stored.values()), _SCHEMA))
    if facts != earlier[1]:
        folder.write_text(_FACTS_FILE, json.dumps(facts, indent=1))


def kept_instances(folder: Folder) -> set[str]:
    return set(_read(folder))


def copy_instances(source: Folder, target: Folder) -> None:
    """Add another folder's instances, and the facts of their problems."""
    stored, theirs = _read(target), _read(source)
    if theirs.keys() - stored.keys():
        target.write_table(_FILE, pa.Table.from_pylist(list((theirs | stored).values()), _SCHEMA))
    if facts := _facts(source) | _facts(target):
        target.write_text(_FACTS_FILE, json.dumps(facts, indent=1))


def read_instances(folder: Folder, instance_ids: Iterable[str]) -> dict[str, dict[str, Any]]:
    stored = _read(folder)
    return {
        key: json.loads(zlib.decompress(stored[key]["json_zlib"])) for key in instance_ids if key in stored
    }


def read_original(folder: Folder, instance_id: str) -> OriginalFile | None:
    row = _read(folder).get(instance_id, {})
    return OriginalFile(row["file_name"], zlib.decompress(row["file_zlib"])) if row.get("file_zlib") else None


def stored_problem(folders: Iterable[Folder], name: str) -> Problem | None:
    """One that comes with Quaylab, or else what a folder says of it, with no code."""
    if name in problems():
        return problems()[name]
    for folder in folders:
        try:
            return Problem.without_code(**_facts(folder)[name])
        except (LookupError, TypeError, InputError):
            continue
    return None


def _facts(folder: Folder) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / _FACTS_FILE).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _read(folder: Folder) -> dict[str, dict[str, Any]]:
    try:
        return {row["instance_id"]: row for row in folder.read_table(_FILE).to_pylist()}
    except UNREADABLE:
        return {}
