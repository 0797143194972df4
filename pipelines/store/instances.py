"""The instances of a results folder, kept in it so that it stands alone when moved."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa

from pipelines.campaign.packing import instance_text
from pipelines.store.folder import UNREADABLE, Folder

_FILE = "instances.parquet"
_SCHEMA = pa.schema([("instance_id", pa.string()), ("json_zlib", pa.large_binary())])


def keep_instances(folder: Folder, packed: Mapping[str, bytes]) -> None:
    """Add these to the folder's instances. Earlier ones stay, since earlier runs do."""
    stored = _read(folder)
    if packed.keys() - stored.keys():
        stored |= packed
        folder.write_table(_FILE, pa.table([list(stored), list(stored.values())], schema=_SCHEMA))


def read_instances(folder: Folder, instance_ids: Iterable[str]) -> dict[str, dict[str, Any]]:
    stored = _read(folder)
    return {key: json.loads(instance_text(stored[key])) for key in instance_ids if key in stored}


def _read(folder: Folder) -> dict[str, bytes]:
    try:
        table = folder.read_table(_FILE)
        return dict(zip(table["instance_id"].to_pylist(), table["json_zlib"].to_pylist(), strict=True))
    except UNREADABLE:
        return {}
