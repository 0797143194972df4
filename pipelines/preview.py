"""A dry run: how many of a campaign's runs are missing, and how long they can take."""

import math
import warnings
from dataclasses import dataclass, field

from pipelines.campaign.expand import Campaign
from pipelines.execution.crowding import too_few_cores
from pipelines.session import Options
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.rows import missing_runs
from solvers.io.notices import Notice


@dataclass(frozen=True)
class Preview:
    """What `--dry-run` tells. `seconds` is the longest that the missing runs can take on `cores`."""

    campaign: Campaign = field(repr=False)
    runs: int
    missing: int
    cores: int
    core_seconds: float
    seconds: float


def preview(campaign: Campaign, folder: Folder, options: Options, *, retry_failed: bool = False) -> Preview:
    """Writes nothing."""
    runs = {run.id: run for run in campaign.own_runs()}
    missing = list(runs.values())
    if (folder / "campaign.yaml").exists():
        folder.description()
        missing = missing_runs(missing, parts.read_all(folder).latest(), retry_failed)
    if missing and not options.address and (crowded := too_few_cores(options.cores)):
        warnings.warn(crowded, Notice, stacklevel=1)
    budgets = [run.config.budget for run in missing]
    work = sum(budget.time_limit * budget.threads for budget in budgets)
    longest = max((budget.time_limit for budget in budgets), default=0.0)
    if all((budget.time_limit, budget.threads) == (longest, 1) for budget in budgets):
        seconds = math.ceil(len(budgets) / options.cores) * longest
    else:
        # Graham's bound: all cores are busy until the last run starts.
        seconds = work if options.cores == 1 else (work + (options.cores - 1) * longest) / options.cores
    return Preview(campaign, len(runs), len(missing), options.cores, work, seconds)
