"""The folder's cache of what its instances were read as. It holds only for the source that wrote it."""

import json
from contextlib import suppress

from pipelines.campaign.readings import Readings
from pipelines.store.folder import Folder

_FILE = ".cache/readings.json"


def earlier_readings(folder: Folder, build: str) -> Readings:
    with suppress(OSError, ValueError, LookupError, TypeError):
        return Readings(dict(json.loads((folder / _FILE).read_bytes())[build]))
    return Readings()


def keep_readings(folder: Folder, readings: Readings, build: str) -> None:
    folder.write_text(_FILE, json.dumps({build: readings.now}))
