"""A study file, validated whole: what is tuned, over which space, and on which instances."""

import json
import math
import random
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pipelines.campaign import grids
from pipelines.campaign.algorithms import Algorithm, require_files, resolve_algorithms
from pipelines.campaign.aliases import Spelling, respell, respell_config, spelling_of
from pipelines.campaign.config import Config, budget_of
from pipelines.campaign.defined import Given, read_document
from pipelines.campaign.problems import resolve_problems
from pipelines.campaign.references import with_references
from pipelines.campaign.runs import Run
from pipelines.campaign.sources import Item, resolve_sources
from solvers.core.errors import InputError, located
from solvers.core.schema import validate
from solvers.core.version import VERSION
from tuning.space import Space, build_space
from tuning.spec import StudySpec

# TPE draws its first ten trials at random, and needs several times as many to learn from them.
DEFAULT_TRIALS = 50


@dataclass(frozen=True)
class Study:
    name: str
    spec: StudySpec
    algorithm: Algorithm
    space: Space
    train: list[Item]
    test: list[Item]
    notices: list[str]

    @property
    def trials(self) -> float:
        """With a total time or a grid and no number of trials, those alone end the study."""
        open_ended = self.spec.total_time or self.spec.sampler == "grid"
        return self.spec.trials or (math.inf if open_ended else DEFAULT_TRIALS)

    @property
    def declared_defaults(self) -> dict[str, Any]:
        return {name: one.default for name, one in self.space.ranges.items() if one.default is not None}

    @cached_property
    def spelling(self) -> Spelling:
        return spelling_of(self.algorithm.method, [*self.spec.set, *self.space.ranges])

    def with_names(self, stored: Collection[str]) -> "Study":
        """Where the file does not name a renamed parameter, it keeps the name that it was stored under."""
        spelling = spelling_of(self.algorithm.method, [*self.spec.set, *self.spec.space], stored)
        return replace(self, space=Space(respell(self.space.ranges, spelling), self.space.released))

    def configure(self, values: Mapping[str, Any], number: int) -> Config:
        """Raises `InputError` for an invalid combination."""
        config = self.algorithm.configure(self.spec.set | dict(values), budget_of(self.spec))
        return replace(
            respell_config(config, self.spelling), label=f"trial {number}", entry=self.algorithm.name
        )

    def tuned_values(self, config: Config) -> dict[str, Any]:
        params = json.loads(config.params)
        return {name: params.get(name) for name in self.space.ranges}

    @cached_property
    def _order(self) -> list[Item]:
        """Shuffled, so that the first few instances of a race stand for the whole set."""
        order = sorted(self.train, key=lambda item: item.id)
        random.Random(0).shuffle(order)
        return order

    @property
    def fresh_seeds(self) -> list[int]:
        return [(max(self.spec.seeds) + 1 + index) % 2**63 for index in range(len(self.spec.seeds))]

    def training_runs(self, config: Config) -> list[Run]:
        """A trial's runs, in the order that all trials share: every instance before any second seed."""
        return runs_of(config, self._order, self.spec.seeds)

    def signature(self) -> dict[str, Any]:
        """All that must stay as it is for earlier trials to be comparable with later ones."""
        spec, defaults = self.spec, self.configure(self.declared_defaults, 0)
        limit = defaults.budget.time_limit
        return {
            "method": self.algorithm.name,
            "set": respell(spec.set, self.space.released),
            "space": respell(self.space.dump(), self.space.released),
            "train": {item.id: item.name for item in self.train},
            "seeds": spec.seeds,
            "goal": spec.goal,
            "tolerance": spec.tolerance if "time-to-target" in spec.goal else None,
            "time_limit": limit if math.isfinite(limit) else None,
            **{name: getattr(defaults.budget, name) for name in ("iterations", "target", "threads")},
            "code": defaults.id,
        }

    def description(self) -> dict[str, Any]:
        """For `campaign.yaml`."""
        resolved = {
            "version": VERSION,
            "notices": self.notices,
            "space": self.space.dump(),
            **{key: {item.name: item.id for item in getattr(self, key)} for key in ("train", "test")},
        }
        return {"kind": "study", "name": self.name, **self.spec.dump(), "resolved": resolved}


def runs_of(config: Config, items: list[Item], seeds: Iterable[int]) -> list[Run]:
    runs = (Run.of(item, config, seed) for seed in seeds for item in items)
    return list({run.id: run for run in runs}.values())


def load_study(name: Given, *, local: bool = True) -> Study:
    """`name` is a file, a preset or a dict."""
    document = read_document(name, "study", "studies")
    data, base, notices = document.data, document.base, list[str]()
    with located(document.file):
        spec = validate(StudySpec, data, noun="key")
        listed = resolve_problems(spec.problems, base, document.defined)
        train = resolve_sources(spec.train, base, "train", notices, listed)
        test = resolve_sources(spec.test, base, "test", notices, listed)
        _require_apart(train, test)
        known = with_references(train + test, spec.references, base, notices)
        train, test = known[: len(train)], known[len(train) :]
        taken = {item.name for item in train}
        test = [replace(item, name=f"{item.name} (test)") if item.name in taken else item for item in test]
        grids.require_few((len(train) + len(test)) * len(spec.seeds), "runs in a trial")
        problems = list(dict.fromkeys(item.problem for item in train + test))
        if len(problems) > 1:
            raise InputError(
                f"a study tunes one problem, and these instances are of {' and '.join(problems)}"
            )
        [algorithm] = resolve_algorithms(spec, problems, base, local=local, defined=document.defined)
        require_files(algorithm, [*spec.set, *spec.space], train + test, notices)
        space = build_space(spec, algorithm.method)
        study = Study(spec.name or document.name, spec, algorithm, space, train, test, notices)
        with located(place="set" if spec.set and algorithm.method else None):
            defaults = study.configure(study.declared_defaults, 0)
        if spec.goal != ["gap"] and not math.isfinite(defaults.budget.time_limit):
            raise InputError("a goal about time needs a time_limit", "goal")
        if spec.sampler == "grid":
            with located(place="space"):
                grids.require_few(grids.count(space.axes()), "points in the grid", 100_000)
    return study


def _require_apart(train: list[Item], test: list[Item]) -> None:
    trained = {item.id: item.name for item in train}
    if shared := [item for item in test if item.id in trained]:
        first, more = shared[0], f", and so are {len(shared) - 1} more" * (len(shared) > 1)
        alias = f" as {trained[first.id]}" * (trained[first.id] != first.name)
        raise InputError(f"{first.name} is also in train{alias}{more}; a test needs unseen instances", "test")
