"""A campaign's runs, counted before any instance is read or generated."""

import fnmatch
from collections import Counter
from contextlib import suppress
from pathlib import Path

from pipelines import catalog
from pipelines.campaign import grids
from pipelines.campaign.algorithms import resolve_algorithms
from pipelines.campaign.defined import Defined
from pipelines.campaign.files import find_files
from pipelines.campaign.problems import Problems
from pipelines.campaign.sources import count_generated
from pipelines.campaign.spec import CampaignSpec, MethodEntry, Source
from solvers.core import limits, registry
from solvers.core.errors import InputError, located


def refuse_huge(spec: CampaignSpec, base: Path, problems: Problems, defined: Defined, *, local: bool) -> None:
    """Raise `InputError` for too many runs. Any other fault is left to the step that can name it better."""
    instances: Counter[str | None] = Counter()
    for index, source in enumerate(spec.instances):
        with located(place=f"instances[{index}]"):
            grids.require_few(count_generated(source), "instances")
        with suppress(InputError):
            instances[source.problem or source.generate] += _files(source, base) * count_generated(source)
    entries = [entry for entry in spec.methods if not entry.published]
    most = sum(grids.count(entry.grid) * len(entry.seeds or spec.seeds) for entry in entries)
    if instances.total() * most <= limits.RUNS:
        return

    def runs_on_one(problem: str) -> int:
        return sum(_runs(entry, spec, problem, base, defined, local) for entry in entries)

    runs = 0
    for problem, count in instances.items():
        # Only reading a file tells its problem, so it counts as of the one with the fewest runs.
        candidates = [problem] if problem else [*problems.listed, *registry.problems()]
        runs += count * min(filter(None, map(runs_on_one, candidates)), default=0)
    grids.require_few(runs, "runs or more" if None in instances else "runs")


def _files(source: Source, base: Path) -> int:
    """1 for a source that generates."""
    if source.dataset is not None:
        return sum(
            any(fnmatch.fnmatchcase(entry.file, pattern) for pattern in source.match or ["*"])
            and catalog.locate(entry) is not None
            for entry in catalog.entries(source.dataset)
        )
    return (
        len({path for pattern in source.files for path in find_files(pattern, base)}) if source.files else 1
    )


def _runs(
    entry: MethodEntry, spec: CampaignSpec, problem: str, base: Path, defined: Defined, local: bool
) -> int:
    """What an entry makes of one instance of the problem."""
    try:
        [algorithm] = resolve_algorithms(entry, [problem], base, local=local, defined=defined)
    except InputError:
        return 0
    once = algorithm.method is not None and algorithm.method.deterministic
    return grids.count(entry.grid) * (1 if once else len(entry.seeds or spec.seeds))
