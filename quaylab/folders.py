"""Looking into results folders and joining them, from Python. Nothing here runs any code of a folder's."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.store.folder import Folder
from quaylab.places import Place, folder_paths

if TYPE_CHECKING:
    from pandas import DataFrame

    from pipelines.outcome import Outcome
    from pipelines.status import FolderStatus


def status(folder: Place) -> "FolderStatus":
    """Tell how far a campaign has come, also while it runs.

    Args:
        folder: A results folder.

    Returns:
        The runs `done`, their `total`, their `counts` by status, the `seconds_left` and the `leader` so far.

    Raises:
        InputError: It is no results folder.
    """
    from pipelines.status import folder_status

    return folder_status(Folder(*folder_paths([folder])))


def list_runs(
    folder: Place,
    *,
    status: str | Sequence[str] | None = None,
    instance: str | Sequence[str] | None = None,
    config: str | Sequence[str] | None = None,
) -> "DataFrame":
    """List a folder's stored runs, as `quaylab list` does. Each filter takes one value or several.

    Args:
        folder: A results folder.
        status: A status, or `failed` for every failure.
        instance: An instance's name, or a glob.
        config: A configuration's label, the name of its entry, or a glob.

    Returns:
        A table with a row for each run, and the columns of `results.parquet`.

    Raises:
        InputError: It is no results folder, or there is no such status.
    """
    from pipelines.store.results import load_runs
    from pipelines.store.selection import select

    return select(load_runs(Folder(*folder_paths([folder])))[0], status, instance, config)


def log(folder: Place, run_id: str) -> str:
    """Read what a run printed, with its traceback and the cause of its failure.

    Args:
        folder: A results folder.
        run_id: The run's id, or any unique start of it.

    Returns:
        The text. A long one has its head and its tail.

    Raises:
        InputError: No run has that id, or several do.
    """
    from pipelines.store.logs import read_log
    from pipelines.store.lookup import find_row

    source = Folder(*folder_paths([folder]))
    return read_log(source, find_row(source, run_id))


def export(folder: Place, out: Place | None = None) -> "DataFrame":
    """Make one table of a folder's runs, with a column for each parameter and each number of `details`.

    Args:
        folder: A results folder.
        out: A `.csv`, `.tsv`, `.xlsx` or `.parquet` file to write it to.

    Returns:
        The table: the columns of `results.parquet`, then `params.NAME` and `details.NAME`.

    Raises:
        InputError: It is no results folder, or `out` cannot be written.
    """
    from pipelines.store.export import require_target, wide_table, write_export

    path = None if out is None else Path(out).expanduser()
    if path:
        require_target(path)
    table = wide_table(list_runs(folder))
    if path:
        write_export(table, path)
    return table.to_pandas()


def merge(*folders: Place, out: Place, report: bool = True) -> "Outcome":
    """Join results folders, such as a campaign's shards, into one on which the campaign can go on.

    Args:
        *folders: The folders, which are only read. A run that they share counts once.
        out: A new folder, one of `folders`, or the folder of an earlier merge of them.
        report: Write the report at the end.

    Returns:
        An `Outcome` as from `run`, whose `made` counts the runs that were copied.

    Raises:
        InputError: One of them is no campaign's results folder, or `out` cannot be used.
        PipelineError: `out` cannot be written. The same call goes on.
    """
    from pipelines.drive import merge_campaigns

    return merge_campaigns(
        list(map(Folder, folder_paths(folders))), Folder(*folder_paths([out])), report=report
    )
