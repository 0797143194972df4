"""The driver of a campaign, which takes it through the rooms in their order.

Its instances and its list of runs go into the store, the missing runs are executed and stored, and the report
and the mirror are made from the store alone.
"""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.campaign.expand import Campaign
from pipelines.campaign.identity import digest
from pipelines.campaign.runs import Run
from pipelines.drawing import draw_best_plans
from pipelines.early_failures import EarlyFailures
from pipelines.execution.environment import build
from pipelines.outcome import Outcome
from pipelines.progress import Forecast, Listener, Progress, ignore_progress
from pipelines.session import Options, Session, open_session
from pipelines.store import parts
from pipelines.store.causes import is_failure
from pipelines.store.folder import Folder, writing
from pipelines.store.instances import keep_instances, kept_instances
from pipelines.store.published import PUBLISHED_FILE, write_published
from pipelines.store.readings import keep_readings
from pipelines.store.rows import missing_runs, write_manifest
from pipelines.store.tables import MANIFEST_FILE

if TYPE_CHECKING:
    from pipelines.store.results import Results


# Runs submitted ahead for each core, so that the dispatcher has work while the driver writes a part.
_RUNS_AHEAD_PER_CORE = 8


def run_campaign(
    campaign: Campaign,
    folder: Folder,
    options: Options,
    *,
    retry_failed: bool = False,
    report: bool = True,
    listener: Listener = ignore_progress,
) -> Outcome:
    runs = list(campaign.runs())
    with open_session(folder, "campaign", campaign.name, options) as session:
        folder.describe(campaign.description(folder.root))
        _keep_instances(campaign, folder)
        write_manifest(folder, runs)
        write_published(folder, campaign.published)
        distinct = {run.id: run for run in runs if campaign.shard is None or campaign.shard.holds(run.id)}
        missing = missing_runs(distinct.values(), session.stored(), retry_failed)
        for run in missing:
            run.item.pack()  # A file that changes while the campaign runs must not matter.
        with session.running():
            _execute(missing, len(distinct), session, listener)
        del runs, distinct, missing
        from pipelines.store.results import load

        results = load([folder.root])
        session.notices += draw_best_plans(folder, campaign.items, results)
        page = _current_report(folder, results, listener) if report else None
        session.finish_mirror(listener)
    notices = [*campaign.notices, *session.notices]
    if campaign.published:
        from pipelines.analysis.published import all_contradictions

        notices += all_contradictions(results.runs, results.published)
    if campaign.shard:
        notices.append(f"This is shard {campaign.shard} of the campaign. `quaylab merge` joins the shards.")
    return Outcome(campaign.name, folder.root, results.runs, session.made, page, notices)


def merge_campaigns(sources: Sequence[Folder], out: Folder, *, report: bool = True) -> Outcome:
    from pipelines.store.merge import merge_folders
    from pipelines.store.results import load

    copied, notices = merge_folders(sources, out)
    results = load([out.root])
    page = _current_report(out, results, ignore_progress) if report else None
    name = str(out.description().get("name"))
    return Outcome(name, out.root, results.runs, copied, page, [*results.notices, *notices])


def _keep_instances(campaign: Campaign, folder: Folder) -> None:
    kept = kept_instances(folder)
    keep_instances(
        folder, {item.id: item.packed for item in campaign.items if not (item.recalled and item.id in kept)}
    )
    keep_readings(folder, campaign.readings, build())


def _execute(missing: list[Run], total: int, session: Session, listener: Listener) -> None:
    waiting, forecast = iter(missing), Forecast(missing)
    early = EarlyFailures(missing, session.folder.root)
    done, failed = total - len(missing), 0
    while done < total:
        for run in islice(waiting, max(0, _RUNS_AHEAD_PER_CORE * session.cores - session.in_flight)):
            session.submit(run)
        for run, row in session.collect():
            forecast.finished(run, row["seconds"])
            early.finished(run, row)
            done, failed = done + 1, failed + is_failure(row)
        remark = f"{failed:,} failed" if failed else "" if session.made else "starting"
        session.seconds_left = forecast.seconds_left(session.cores)
        now = Progress("Running", done, total, session.seconds_left, remark)
        listener(now)
        for warning in early.warnings():
            session.flush()  # The warning names a run's log, which must be there to read.
            listener(now._replace(warning=warning))


def _current_report(folder: Folder, results: "Results", listener: Listener) -> Path:
    """The page of the folder's report, which is written again only if something has changed."""
    stamp = digest([parts.fingerprint(folder, MANIFEST_FILE, PUBLISHED_FILE, "campaign.yaml"), build()])
    page = folder / "report/index.html"
    if not (page.is_file() and folder.is_current("report", stamp)):
        listener(Progress("Writing the report"))
        from pipelines.report.build import write_report

        with writing(page.parent):
            write_report(results, page.parent)
        folder.mark_current("report", stamp)
    return page
