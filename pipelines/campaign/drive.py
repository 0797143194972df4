"""Running a campaign: make the runs that are missing, then bring the tables, report and mirror up to date."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import pyarrow as pa

from pipelines.campaign.expand import Campaign
from pipelines.campaign.runs import Run
from pipelines.outcome import Outcome, current_report
from pipelines.progress import Forecast, Listener, Progress, unheard
from pipelines.session import Options, Session, open_session
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.instances import keep_instances
from pipelines.store.schema import FAILED, MANIFEST, RETRYABLE
from pipelines.store.tables import MANIFEST_FILE


@dataclass(frozen=True)
class Preview:
    """What `--dry-run` tells. `seconds` is the longest that the missing runs can take on `cores`."""

    campaign: Campaign
    runs: int
    missing: int
    cores: int
    core_seconds: float
    seconds: float


def preview(campaign: Campaign, folder: Folder, options: Options, *, retry_failed: bool = False) -> Preview:
    """Writes nothing."""
    runs = {run.id: run for run in campaign.runs()}
    missing = list(runs.values())
    if (folder / "campaign.yaml").exists():
        folder.description()
        missing = _missing(missing, parts.read_all(folder).latest(), retry_failed)
    budgets = [run.config.budget for run in missing]
    work = sum(budget.time_limit * budget.threads for budget in budgets)
    longest = max((budget.time_limit for budget in budgets), default=0.0)
    if all((budget.time_limit, budget.threads) == (longest, 1) for budget in budgets):
        seconds = math.ceil(len(budgets) / options.cores) * longest
    else:
        # Graham's bound: all cores are busy until the last run starts.
        seconds = work if options.cores == 1 else (work + (options.cores - 1) * longest) / options.cores
    return Preview(campaign, len(runs), len(missing), options.cores, work, seconds)


def run_campaign(
    campaign: Campaign,
    folder: Folder,
    options: Options,
    *,
    retry_failed: bool = False,
    report: bool = True,
    listener: Listener = unheard,
) -> Outcome:
    runs = list(campaign.runs())
    with open_session(folder, "campaign", campaign.name, options) as session:
        folder.describe(campaign.description(folder.root))
        keep_instances(folder, {item.id: item.packed for item in campaign.items})
        folder.write_table(MANIFEST_FILE, _manifest(runs))
        distinct = {run.id: run for run in runs}
        missing = _missing(distinct.values(), session.stored(), retry_failed)
        with session.running():
            _make(missing, len(distinct), session, listener)
        del runs, distinct, missing
        from pipelines.store.results import load

        results = load([folder.root])
        page = current_report(folder, results, listener) if report else None
        session.finish_mirror(listener)
    notices = [*campaign.notices, *session.notices]
    return Outcome(campaign.name, folder.root, results.runs, session.made, page, notices)


def _missing(runs: Iterable[Run], stored: pa.Table, retry_failed: bool) -> list[Run]:
    ids, *facts = (stored[name].to_pylist() for name in ("run_id", "status", "ending", "memory_limit"))
    known = dict(zip(ids, zip(*facts, strict=True), strict=True))

    def stands(run: Run) -> bool:
        status, ending, memory_limit = known[run.id]
        # The memory limit is no part of a run's id, but it may have decided how this one ended.
        if ending in ("declined", "memory") and memory_limit != run.config.budget.memory:
            return False
        return not (retry_failed and status in RETRYABLE)

    return [run for run in runs if run.id not in known or not stands(run)]


def _make(missing: list[Run], total: int, session: Session, listener: Listener) -> None:
    waiting, forecast = iter(missing), Forecast(missing)
    done, failed = total - len(missing), 0
    while done < total:
        for run in islice(waiting, max(0, 8 * session.cores - session.in_flight)):
            session.submit(run)
        for run, row in session.collect():
            forecast.finished(run, row["seconds"])
            done, failed = done + 1, failed + (row["status"] in FAILED)
        remark = f"{failed:,} failed" if failed else "" if session.made else "starting"
        listener(Progress("Running", done, total, forecast.seconds_left(session.cores), remark))


def _manifest(runs: list[Run]) -> pa.Table:
    chunks = (runs[start : start + 20_000] for start in range(0, len(runs), 20_000))
    return pa.concat_tables(
        pa.Table.from_pylist([run.labels() for run in chunk], MANIFEST) for chunk in chunks
    )
