"""A campaign's runs made one by one in this process, so that a debugger or a profiler sees them."""

import json
import pickle
import random
import sys
from collections.abc import Callable
from contextlib import chdir
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from pipelines.campaign.defined import defined_method
from pipelines.campaign.expand import Campaign
from pipelines.campaign.parcels import unpack_instance
from pipelines.campaign.runs import Run
from pipelines.errors import PipelineError
from pipelines.execution import worker
from pipelines.execution.columns import result_columns
from pipelines.execution.executor import job_for
from pipelines.execution.messages import ResultColumns
from pipelines.progress import Listener, Progress
from pipelines.store import parts
from pipelines.store.causes import is_failure
from pipelines.store.folder import Folder
from pipelines.store.logs import OUTPUT_MARK
from pipelines.store.rows import columns_of
from pipelines.store.schema import RESULTS
from pipelines.user_methods import load_method
from solvers.core.errors import InputError
from solvers.core.method import Method
from solvers.core.record import Record
from solvers.core.registry import get_problem
from solvers.core.result import Ending, Status, judge
from solvers.core.run import attempt

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Debugged:
    """What `--debug` gives when no run failed. `runs` has the columns of `results.parquet`."""

    name: str
    runs: "DataFrame" = field(repr=False)


class RunFailed(PipelineError):
    """Under `--debug`, a run failed. Where its method raised an error, that is the `__cause__`."""


def debug_campaign(campaign: Campaign, folder: Folder, listener: Listener) -> Debugged:
    """Make every run, those that failed in `folder` first. Nothing is written.

    Raises:
        RunFailed: At the first failure.
    """
    failed = _failed_before(folder)
    runs = sorted(
        campaign.own_runs(), key=lambda run: (run.config.label, run.item.id, run.seed) not in failed
    )
    load, rows = cache(lambda reference: load_method(reference, campaign.base)), []
    try:
        for done, run in enumerate(runs):
            name = f"{run.config.label} on {run.item.name}, seed {run.seed}"
            listener(Progress(name, done, len(runs)))
            try:
                with chdir(campaign.base):
                    columns = _run_program(run) if run.config.command else _run_here(run, load)
            except (Exception, SystemExit) as error:
                raise RunFailed(f"{name} failed with {type(error).__name__}.") from error
            if is_failure(columns):
                raise RunFailed(f"{name} failed: {(columns['message'] or '').partition(OUTPUT_MARK)[0]}")
            row = {**columns_of(run), **columns}
            rows.append({column: row.get(column) for column in RESULTS.names})
    finally:
        worker.close_child()
    return Debugged(campaign.name, pa.Table.from_pylist(rows, RESULTS).to_pandas())


def _failed_before(folder: Folder) -> set[tuple[str, str, int]]:
    """By label and not by id, since adding a `print` to a method gives its runs new ids."""
    if not (folder / "campaign.yaml").is_file():
        return set()
    folder.description()
    columns = ["run_id", "config", "instance_id", "seed", "status", "ending"]
    rows = parts.read_all(folder, columns=columns).latest().to_pylist()
    failed = {(row["config"], row["instance_id"], row["seed"]): is_failure(row) for row in rows}
    return {key for key, did in failed.items() if did}


def _run_here(run: Run, load: Callable[[str], Method]) -> ResultColumns:
    """As a worker's child makes it, but from the user's own file, and with no limit enforced."""
    # The instance comes first, since it brings its problem.
    config, instance = run.config, unpack_instance.__wrapped__(run.config.problem, run.item.packed)
    problem = get_problem(config.problem)
    method = defined_method(config) or (
        load(config.function) if config.function else problem.method(config.method)
    )
    random.seed(run.seed)
    np.random.seed(run.seed % 2**32)
    try:
        record, ending = attempt(
            instance, method, method.parameters(json.loads(config.params)), config.budget, run.seed
        )
    except InputError as error:
        if config.function or not problem.package:
            raise
        record, ending = Record(), Ending(0.0, 0.0, Status.DECLINED, str(error))
    # The method may have changed its copy of the instance.
    result = judge(problem, unpack_instance(config.problem, run.item.packed), config.method, record, ending)
    return result_columns(result, ending.status and ending.status.value)


def _run_program(run: Run) -> ResultColumns:
    """A program is a process of its own in any case, so it runs as in a campaign and its output follows."""
    job, blobs = job_for(run)
    columns = worker.execute(pickle.dumps(job), blobs[job.instance], blobs.get(job.bundle or "")).columns
    sys.stdout.write(columns["log"] or "")
    sys.stdout.flush()
    return columns
