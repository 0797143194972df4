"""Campaigns, studies and their results folders, from Python."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.campaign.drive import Preview, preview, run_campaign
from pipelines.campaign.expand import load_campaign
from pipelines.outcome import Outcome
from pipelines.progress import Listener, unheard
from pipelines.session import Options
from pipelines.store.folder import Folder, folder_for, writing
from pipelines.store.lookup import StoredRun, find_run
from pipelines.tracking import mirror
from solvers.core.errors import InputError, located

if TYPE_CHECKING:
    from pandas import DataFrame

    from tuning.outcome import StudyOutcome

Place = str | os.PathLike[str]


def run(
    campaign: Place,
    out: Place | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
    dry_run: bool = False,
    retry_failed: bool = False,
    report: bool = True,
    progress: Listener = unheard,
) -> Outcome | Preview:
    """Make the runs of a campaign file or preset that `out`, by default `results/NAME`, does not yet hold.

    With `dry_run`, nothing is run or written, and a `Preview` comes back.
    """
    options = Options(workers, address, tracking_uri)
    loaded = load_campaign(os.fspath(campaign), local=address is None)
    folder = folder_for(loaded.name, out)
    if dry_run:
        return preview(loaded, folder, options, retry_failed=retry_failed)
    with located(campaign):
        options.require_cores(max(config.budget.threads for config, _ in loaded.configs))
    return run_campaign(loaded, folder, options, retry_failed=retry_failed, report=report, listener=progress)


def tune(
    study: Place,
    out: Place | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
    progress: Listener = unheard,
) -> "StudyOutcome":
    """Run a study file or preset, or go on with the one in `out`."""
    from tuning.drive import run_study
    from tuning.study import load_study

    options = Options(workers, address, tracking_uri)
    loaded = load_study(os.fspath(study), local=address is None)
    with located(study):
        options.require_cores(loaded.spec.threads or 1)
    return run_study(loaded, folder_for(loaded.name, out), options, progress)


def load_results(*folders: Place) -> "DataFrame":
    """The columns of `results.parquet`, also while a campaign runs. A run that folders share counts once."""
    from pipelines.store.results import load

    return load(_paths(folders)).runs.drop_duplicates("run_id").reset_index(drop=True)


def report(*folders: Place, out: Place | None = None) -> Path:
    """Write the folders' report, by default into the first one's `report/`. Returns its page."""
    from pipelines.report.build import write_report
    from pipelines.store.results import load

    paths = _paths(folders)
    first, target = Folder(paths[0]), Path(out or paths[0] / "report").expanduser()
    if target.exists() and not target.is_dir():
        raise InputError("is a file, and a report needs a folder", file=target)
    if len(paths) == 1 and first.description().get("kind") == "study":
        from tuning.report import write_study_report

        with writing(target):
            return write_study_report(first, target)
    results = load(paths)
    with writing(target):
        if out is None:
            first.mark_current("report", "")
        return write_report(results, target)


def show(folder: Place, run_id: str) -> StoredRun:
    """One run of a folder: its `row`, its `instance`, and its `result` with the plan."""
    return find_run(Folder(*_paths([folder])), run_id)


def sync(folder: Place, tracking_uri: str | None = None, *, progress: Listener = unheard) -> str:
    """Complete a folder's MLflow mirror, by default its own `mlflow.db`. Returns where the mirror is."""
    return mirror.sync(Folder(*_paths([folder])), tracking_uri, progress)


def _paths(folders: "tuple[Place, ...] | list[Place]") -> list[Path]:
    if len(folders) == 1 and isinstance(folders[0], list | tuple):
        folders = folders[0]
    if not folders:
        raise InputError("name at least one results folder")
    return [Path(folder).expanduser() for folder in folders]
