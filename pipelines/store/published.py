"""The published results of a campaign, kept in its folder so that a report needs their files no more."""

from collections.abc import Sequence

import pyarrow as pa

from pipelines.campaign.published import Published
from pipelines.store.folder import UNREADABLE, Folder, writing
from pipelines.store.rows import instance_labels
from pipelines.store.schema import PUBLISHED
from solvers.core.errors import InputError

PUBLISHED_FILE = "published.parquet"


def write_published(folder: Folder, results: Sequence[Published]) -> None:
    """Replace those of the campaign as it was."""
    if results:
        folder.write_table(PUBLISHED_FILE, pa.Table.from_pylist(list(map(_row, results)), PUBLISHED))
    else:
        with writing(folder / PUBLISHED_FILE) as path:
            path.unlink(missing_ok=True)


def read_published(folder: Folder) -> pa.Table:
    """An empty table where the campaign has none. Raises `InputError` for a damaged file."""
    if not (folder / PUBLISHED_FILE).exists():
        return PUBLISHED.empty_table()
    try:
        return folder.read_table(PUBLISHED_FILE).select(PUBLISHED.names).cast(PUBLISHED)
    except UNREADABLE:
        cause = "is damaged; running the campaign again restores it, and makes no run for that"
        raise InputError(cause, file=folder / PUBLISHED_FILE) from None


def _row(result: Published) -> dict[str, object]:
    item = result.item
    about = {"problem": item.problem, "sense": item.sense, "instance_id": item.id, "size": item.size}
    entry = {"config": result.config, "file": result.file, "time_factor": result.time_factor}
    return about | instance_labels(item) | entry | result.figures._asdict()
