"""A study: what is tuned, over which space, and on which instances."""

import json
import math
import random
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pipelines.campaign.algorithms import Algorithm
from pipelines.campaign.aliases import Spelling, respell, respell_config, spelling_of
from pipelines.campaign.config import Config, budget_of
from pipelines.campaign.runs import Run
from pipelines.campaign.sources import Item
from solvers.core.errors import InputError
from solvers.core.version import VERSION
from tuning import commands
from tuning.building import allowed_points, build_space
from tuning.expressions import ABSENT
from tuning.irace_file import Declared
from tuning.parameter import Parameter, Values
from tuning.space import Space
from tuning.spec import StudySpec

# TPE draws its first ten trials at random, and needs several times as many to learn from them.
DEFAULT_TRIALS = 50


@dataclass(frozen=True)
class Study:
    """`algorithm_for` gives the program with other words, and `starts` are the values of each `start`."""

    name: str
    spec: StudySpec
    algorithm: Algorithm
    space: Space
    train: list[Item]
    test: list[Item]
    notices: list[str]
    declared: Declared
    algorithm_for: Callable[[tuple[str, ...]], Algorithm]
    starts: list[dict[str, Any]] = field(default_factory=list)

    @property
    def trials(self) -> float:
        """With runs, a total time or a grid and no number of trials, those alone end the study."""
        open_ended = self.spec.runs or self.spec.total_time or self.spec.sampler == "grid"
        return self.spec.trials or (math.inf if open_ended else DEFAULT_TRIALS)

    @property
    def suits_rounds(self) -> bool:
        spec = self.spec
        return bool(spec.runs) and spec.racing and spec.sampler != "grid" and len(spec.goal) == 1

    @cached_property
    def spelling(self) -> Spelling:
        return spelling_of(self.algorithm.method, [*self.spec.set, *self.space.ranges])

    def with_names(self, stored: Collection[str]) -> "Study":
        """Where the file does not name a renamed parameter, it keeps the name that it was stored under."""
        renamed = replace(self, space=build_space(self.spec, self.declared, self.algorithm.method, stored))
        return replace(renamed, starts=[respell(values, renamed.spelling) for values in self.starts])

    @cached_property
    def declared_defaults(self) -> dict[str, Any]:
        return self.with_defaults({})

    @cached_property
    def defaults(self) -> Config:
        return self.configure(self.declared_defaults, 0)

    @cached_property
    def defaults_may_win(self) -> bool:
        return self.space.forbids(self.tuned_values(self.defaults)) is None

    def default_values(self) -> dict[str, Any]:
        """The default of each parameter that has one, whether or not it applies."""
        declared = {name: one.default for name, one in self.space.ranges.items() if one.default is not None}
        found = declared | json.loads(self.defaults.params)
        return {name: found[name] for name in self.space.ranges if name in found}

    def with_defaults(self, values: Values, otherwise: Values | None = None) -> dict[str, Any]:
        """These values and the study's defaults for the rest, as far as they apply.

        A method's own defaults stay unsaid, since it may choose them by its other parameters. A command's
        parameter that has no default takes its value from `otherwise`.
        """
        said = {name: one.default for name, one in self.space.ranges.items() if one.default is not None}
        said |= values
        if self.algorithm.method:
            applying = self.tuned_values(self.configure(said, 0))
            return {name: said[name] for name in applying if name in said}

        def value_of(one: Parameter, known: Values) -> Any:
            if one.name in said or not self.spec.irace_file:
                value = said.get(one.name, (otherwise or {}).get(one.name, ABSENT))
                if value is ABSENT:
                    raise InputError(f"{one.name} applies, and needs a default or a value")
                return value
            return one.at(self._stand_ins[one.name], known)

        return self.space.walk(value_of)

    @cached_property
    def _stand_ins(self) -> dict[str, float]:
        """The positions that serve as a command's defaults, where irace's file gives none."""
        positions = self.space.positions(next(allowed_points(self.space))).tolist()
        return {
            one.name: 0.5 * one.ordered if math.isnan(position) else position
            for one, position in zip(self.space.parameters, positions, strict=True)
        }

    def configure(self, values: Values, number: int) -> Config:
        """`values` are those that apply. Raises `InputError` for a combination that the method refuses."""
        settings, budget = self.spec.set | dict(values), budget_of(self.spec)
        if self.spec.command:
            words = commands.words_for(self.spec.command, self.space, values)
            config = self.algorithm_for(tuple(words)).configure(
                commands.used(words, self.space, settings), budget
            )
            config = replace(config, params=json.dumps(settings, sort_keys=True))
        else:
            config = respell_config(self.algorithm.configure(settings, budget), self.spelling)
        return replace(config, label=f"trial {number}", entry=self.algorithm.name)

    def allowed(self, values: Values, number: int) -> Config:
        """Like `configure`, and it refuses what the study forbids too."""
        config = self.configure(values, number)
        if rule := self.space.forbids(self.tuned_values(config)):
            raise InputError(f"is forbidden by {rule!r}")
        return config

    def tuned_values(self, config: Config) -> dict[str, Any]:
        """The value of each tuned parameter that applies."""
        return self.space.applying(json.loads(config.params))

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

    @cached_property
    def course(self) -> int:
        """The runs of a trial that is not stopped, where the study does not race in rounds."""
        return len(self.training_runs(self.defaults))

    @property
    def final_runs(self) -> int:
        """The runs that a finalist then adds."""
        return 0 if self.defaults.deterministic else self.course

    def block(self, number: int) -> tuple[Item, int]:
        """The instances in turn. Once any `seeds` of the study are used up, each block has its own."""
        (lap, at), seeds = divmod(number, len(self._order)), self.spec.seeds
        given = seeds != [0] and lap < len(seeds)
        return self._order[at], seeds[lap] if given else (self.fresh_seeds[-1] + 1 + number) % 2**63

    def signature(self) -> dict[str, Any]:
        """All that must stay as it is for earlier trials to be comparable with later ones."""
        spec, defaults = self.spec, self.defaults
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
            **({"forbid": [rule.text for rule in self.space.forbidden]} if self.space.forbidden else {}),
        }

    def description(self) -> dict[str, Any]:
        """For `campaign.yaml`."""
        resolved = {
            "version": VERSION,
            "notices": self.notices,
            "space": self.space.dump(),
            "forbid": [rule.text for rule in self.space.forbidden],
            **{key: {item.name: item.id for item in getattr(self, key)} for key in ("train", "test")},
        }
        return {"kind": "study", "name": self.name, **self.spec.dump(), "resolved": resolved}


def runs_of(config: Config, items: list[Item], seeds: Iterable[int]) -> list[Run]:
    runs = (Run.of(item, config, seed) for seed in seeds for item in items)
    return list({run.id: run for run in runs}.values())
