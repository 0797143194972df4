"""Campaigns, studies and their results folders, from Python."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipelines.campaign.expand import load_campaign
from pipelines.campaign.shards import Shard
from pipelines.drive import run_campaign
from pipelines.execution.environment import build
from pipelines.outcome import Outcome
from pipelines.preview import Preview, preview
from pipelines.progress import Listener, ignore_progress
from pipelines.session import Options
from pipelines.store.folder import Folder, folder_for, writing
from pipelines.store.lookup import StoredRun, find_run
from pipelines.store.readings import earlier_readings
from pipelines.tracking import mirror
from quaylab.notebook import progress_for
from quaylab.places import Place, folder_paths
from solvers.core.errors import InputError, located

if TYPE_CHECKING:
    from pandas import DataFrame

    from pipelines.debug import Debugged
    from tuning.outcome import StudyOutcome
    from tuning.preview import StudyPreview


def run(
    campaign: Place | Mapping[str, Any],
    out: Place | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
    dry_run: bool = False,
    retry_failed: bool = False,
    report: bool = True,
    shard: str | None = None,
    debug: bool = False,
    progress: Listener | None = None,
) -> "Outcome | Preview | Debugged":
    """Make the runs of a campaign that its results folder does not yet hold.

    Args:
        campaign: A campaign file, a preset's name, or a dict with a file's keys. The dict may hold
            functions and problems themselves.
        out: The results folder, by default `results/NAME`.
        workers: How many cores to use, by default all.
        address: A Ray cluster to run on, in place of this machine.
        tracking_uri: An MLflow store or server, in place of the folder's own `mlflow.db`.
        dry_run: Only count the runs and their time. Nothing is run or written.
        retry_failed: Also make the failed runs again.
        report: Write the report at the end.
        shard: Make only a stable share of the runs, such as `3/8`, by default in `results/NAME-shard-3-of-8`.
        debug: Make the runs in this process with no Ray and no hard limits, stop at the first failure, and
            store nothing. The result then has only `name` and `runs`.
        progress: A function that is told how far the campaign is. By default a notebook or a terminal
            shows it.

    Returns:
        An `Outcome`, with the `folder`, its `runs` as a table and the `report`. With `dry_run`, a `Preview`.
        A failed run is a row of the table, and raises nothing.

    Raises:
        InputError: The file is wrong, or the folder cannot be used.
        PipelineError: The work cannot go on, as with a full disk or a lost cluster. Finished runs are kept.
            With `debug`, a run failed, and an error that its method raised is the `__cause__`.

    Examples:
        >>> preview = quaylab.run("demo", dry_run=True)
        >>> preview.missing == preview.runs > 0
        True
    """
    options, share = Options(workers, address, tracking_uri), None if shard is None else Shard.parse(shard)
    if debug and address is not None:
        raise InputError("runs in this process, so it takes no --address", "--debug")

    def folder_of(name: str) -> Folder:
        folder = folder_for(name, out)
        return (
            Folder(Path(f"{folder.root}-shard-{share.number}-of-{share.of}"))
            if share and out is None
            else folder
        )

    loaded = load_campaign(
        campaign,
        local=address is None,
        recall=lambda name: earlier_readings(folder_of(name), build()),
    )
    loaded, folder = replace(loaded, shard=share), folder_of(loaded.name)
    if debug and not dry_run:
        from pipelines.debug import debug_campaign

        return debug_campaign(loaded, folder, progress or ignore_progress)
    if dry_run:
        return preview(loaded, folder, options, retry_failed=retry_failed)
    with located(_file(campaign)):
        options.require_cores(max(config.budget.threads for config, _ in loaded.configs))
    with progress_for(progress, logged=isinstance(campaign, Mapping)) as listener:
        return run_campaign(
            loaded, folder, options, retry_failed=retry_failed, report=report, listener=listener
        )


def tune(
    study: Place | Mapping[str, Any],
    out: Place | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
    dry_run: bool = False,
    progress: Listener | None = None,
) -> "StudyOutcome | StudyPreview":
    """Run a study, or go on with the one in its folder.

    Args:
        study: A study file, a preset's name, or a dict with a file's keys. The dict may hold functions and
            problems themselves.
        out: The results folder, by default `results/NAME`.
        workers: How many cores to use, by default all.
        address: A Ray cluster to run on, in place of this machine.
        tracking_uri: An MLflow store or server, in place of the folder's own `mlflow.db`.
        dry_run: Only validate, and return the space as it was understood and the most runs and time.
        progress: A function that is told how far the study is. By default a notebook or a terminal
            shows it.

    Returns:
        An outcome as from `run`, with the winner in `best` and its test against the defaults in `verdict`.

    Raises:
        InputError: The file is wrong, or the folder cannot be used.
        PipelineError: The work cannot go on, as with a full disk or a lost cluster. Finished runs are kept.
    """
    with warnings.catch_warnings():
        # In a notebook, Optuna's import asks for widgets for a progress bar that is never shown.
        warnings.filterwarnings("ignore", "IProgress not found")
        from tuning.drive import run_study
        from tuning.loading import load_study
        from tuning.preview import preview_study

    options = Options(workers, address, tracking_uri)
    loaded = load_study(study, local=address is None)
    with located(_file(study)):
        options.require_cores(loaded.spec.threads or 1)
    if dry_run:
        return preview_study(loaded, folder_for(loaded.name, out), options)
    with progress_for(progress, logged=isinstance(study, Mapping)) as listener:
        outcome = run_study(loaded, folder_for(loaded.name, out), options, listener)
    if isinstance(study, Mapping):
        outcome.best.update({key: study[key] for key in ("method", "solution") if callable(study.get(key))})
    return outcome


def _file(given: Place | Mapping[str, Any]) -> Place | None:
    return None if isinstance(given, Mapping) else given


def load_results(*folders: Place) -> "DataFrame":
    """Read the runs of results folders, also while a campaign runs.

    Args:
        *folders: One or more results folders. A run that they share counts once.

    Returns:
        A table with a row for each run, and the columns of `results.parquet`.

    Raises:
        InputError: One of them is no results folder, or is of a newer format.
    """
    from pipelines.store.results import load

    return load(folder_paths(folders)).runs.drop_duplicates("run_id").reset_index(drop=True)


def report(*folders: Place, out: Place | None = None, all_versions: bool = False) -> Path:
    """Write the report of results folders, or of one study.

    Args:
        *folders: One or more results folders.
        out: The report's folder, by default `report/` in the first.
        all_versions: Also show the runs of earlier versions of your own methods, each labelled by its date.

    Returns:
        The report's page.

    Raises:
        InputError: One of them is no results folder, or `out` is a file.
        PipelineError: The report cannot be written.
    """
    from pipelines.report.build import write_report
    from pipelines.store.results import load

    paths = folder_paths(folders)
    first, target = Folder(paths[0]), Path(out or paths[0] / "report").expanduser()
    if target.exists() and not target.is_dir():
        raise InputError("is a file, and a report needs a folder", file=target)
    if len(paths) == 1 and first.description().get("kind") == "study":
        from tuning.report import write_study_report

        with writing(target):
            return write_study_report(first, target)
    results = load(paths, all_versions=all_versions)
    with writing(target):
        if out is None:
            first.mark_current("report", "")
        return write_report(results, target)


def show(folder: Place, run_id: str) -> StoredRun:
    """Look up one stored run.

    Args:
        folder: A results folder.
        run_id: The run's id, or any unique start of it.

    Returns:
        The run's `row`, its `instance`, and its `result` with the plan.

    Raises:
        InputError: No run has that id, or several do.
    """
    return find_run(Folder(*folder_paths([folder])), run_id)


def sync(folder: Place, tracking_uri: str | None = None, *, progress: Listener = ignore_progress) -> str:
    """Complete a folder's MLflow mirror.

    Args:
        folder: A results folder.
        tracking_uri: An MLflow store or server, in place of the folder's own `mlflow.db`.
        progress: A function that is told how far the copy is.

    Returns:
        Where the mirror is.

    Raises:
        InputError: It is no results folder, or the address is wrong.
        PipelineError: The store cannot be reached or written.
    """
    return mirror.sync(Folder(*folder_paths([folder])), tracking_uri, progress).place
