"""A campaign file, validated whole and expanded into its runs."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pipelines.campaign import grids
from pipelines.campaign.algorithms import require_files, resolve_algorithms
from pipelines.campaign.aliases import respell_config, spelling_of
from pipelines.campaign.config import Config, budget_of
from pipelines.campaign.counting import refuse_huge
from pipelines.campaign.defined import Defined, Given, read_document
from pipelines.campaign.groups import with_groups
from pipelines.campaign.problems import resolve_problems
from pipelines.campaign.published import Published, read_published, require_baseline
from pipelines.campaign.readings import Readings
from pipelines.campaign.references import with_references
from pipelines.campaign.runs import Run
from pipelines.campaign.shards import Shard
from pipelines.campaign.sources import Item, resolve_sources
from pipelines.campaign.spec import CampaignSpec, Limits, MethodEntry
from solvers.core.errors import InputError, located
from solvers.core.schema import validate
from solvers.core.version import VERSION


@dataclass(frozen=True)
class Campaign:
    name: str
    spec: CampaignSpec
    base: Path
    items: list[Item]
    configs: list[tuple[Config, list[int]]]
    notices: list[str]
    published: list[Published] = field(default_factory=list)
    readings: Readings = field(default_factory=Readings)
    shard: Shard | None = None

    def runs(self) -> Iterator[Run]:
        """Instance by instance, so that a campaign cut short still compares like with like."""
        for item in self.items:
            for config, seeds in self.configs:
                if config.problem == item.problem:
                    yield from (Run.of(item, config, seed) for seed in seeds)

    def own_runs(self) -> Iterator[Run]:
        """Those of its shard, or all of them."""
        return (run for run in self.runs() if self.shard is None or self.shard.holds(run.id))

    def description(self, folder: Path) -> dict[str, Any]:
        """For `campaign.yaml`: the file with all that it resolved to. It can itself be run."""
        configurations = [
            {"config": config.label, "problem": config.problem, "method": config.method}
            | {"params": json.loads(config.params), "seeds": list(seeds)}
            | {key: value for key, value in vars(config.budget).items() if value not in (None, float("inf"))}
            for config, seeds in self.configs
        ]
        resolved = {
            "version": VERSION,
            "base": os.path.relpath(self.base.resolve(), folder.resolve()),
            "notices": self.notices,
            "configurations": configurations,
            "instances": {item.name: item.id for item in self.items},
            **({"shard": str(self.shard)} if self.shard else {}),
        }
        return {"name": self.name, **self.spec.dump(), "resolved": resolved}


def load_campaign(
    name: Given, *, local: bool = True, recall: Callable[[str], Readings] = lambda _: Readings()
) -> Campaign:
    """`name` is a file, a preset or a dict. `local` says that programs must be on this machine.

    `recall` gives the earlier readings of the campaign with a name.
    """
    document = read_document(name, "campaign", "campaigns")
    data, base, defined = document.data, document.base, document.defined
    with located(document.file):
        if isinstance(data, dict) and "format" in data and isinstance(data.get("resolved"), dict):
            base = (base / str(data["resolved"].get("base", "."))).resolve()
            data = {key: value for key, value in data.items() if key not in ("format", "resolved")}
        spec = validate(CampaignSpec, data, noun="key")
        notices: list[str] = []
        problems = resolve_problems(spec.problems, base, defined)
        refuse_huge(spec, base, problems, defined, local=local)
        readings = recall(spec.name or document.name)
        items = resolve_sources(spec.instances, base, "instances", notices, problems, readings)
        items = with_groups(with_references(items, spec.references, base, notices), spec.group_by, notices)
        configs = _configs(spec, items, base, defined, local, notices)
        labels = [config.label for config, _ in configs]
        published = read_published(spec.methods, items, labels, base, notices)
        require_baseline(spec, labels)
    return Campaign(spec.name or document.name, spec, base, items, configs, notices, published, readings)


def _configs(
    spec: CampaignSpec, items: list[Item], base: Path, defined: Defined, local: bool, notices: list[str]
) -> list[tuple[Config, list[int]]]:
    found: dict[tuple[str, str], tuple[Config, list[int]]] = {}
    instances, runs = Counter(item.problem for item in items), 0
    written = {name for entry in spec.methods for name in (*entry.set, *entry.grid)}
    for index, entry in enumerate(spec.methods):
        if entry.published:
            continue
        with located(place=f"methods[{index}]"):
            for algorithm in resolve_algorithms(entry, instances, base, local=local, defined=defined):
                require_files(algorithm, [*entry.set, *entry.grid], items, notices)
                once = algorithm.method is not None and algorithm.method.deterministic
                seeds = [0] if once else entry.seeds or spec.seeds
                runs += grids.count(entry.grid) * len(seeds) * instances[algorithm.problem]
                grids.require_few(runs, "runs")
                name, budget = _entry_name(entry, algorithm.name, spec), budget_of(entry, spec)
                spelling = spelling_of(algorithm.method, [*entry.set, *entry.grid], written)
                for point in grids.points(entry.grid):
                    config = respell_config(algorithm.configure(entry.set | point, budget), spelling)
                    config = replace(
                        config, label=grids.label(name, point), entry=name, grid=json.dumps(point)
                    )
                    earlier, its_seeds = found.get((config.problem, config.label), (config, []))
                    if earlier.id != config.id:
                        raise InputError(
                            f"an earlier entry is also labelled {config.label!r}; give each its own name"
                        )
                    found[config.problem, config.label] = earlier, list(dict.fromkeys([*its_seeds, *seeds]))
    for problem in instances.keys() - {problem for problem, _ in found}:
        raise InputError(f"none of them solves the {problem} instances", "methods")
    _note_duplicates([config for config, _ in found.values()], notices)
    return list(found.values())


def _entry_name(entry: MethodEntry, method: str, spec: CampaignSpec) -> str:
    """Unnamed entries of one method are told apart by what they set differently."""
    if entry.name:
        return entry.name
    alike = [_settings(other) for other in spec.methods if not other.name and _same_runner(other, entry)]
    own = _settings(entry)
    return grids.label(
        method, {key: own[key] for key in own if any(other.get(key) != own[key] for other in alike)}
    )


def _same_runner(one: MethodEntry, other: MethodEntry) -> bool:
    return (one.method, one.command, one.problem) == (other.method, other.command, other.problem)


def _settings(entry: MethodEntry) -> dict[str, Any]:
    return entry.set | {
        key: getattr(entry, key) for key in Limits.model_fields if getattr(entry, key) is not None
    }


def _note_duplicates(configs: list[Config], notices: list[str]) -> None:
    first: dict[str, str] = {}
    for config in configs:
        if first.setdefault(config.id, config.label) != config.label:
            notices.append(
                f"{config.label} is the same configuration as {first[config.id]}: they share their runs."
            )
