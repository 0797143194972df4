"""A dry run: the space as it was understood, and the most runs and time that a study can take."""

import json
import math
from dataclasses import dataclass

from pipelines.campaign import grids
from pipelines.session import Options
from pipelines.store import parts
from pipelines.store.folder import Folder
from tuning.ablation import most_steps
from tuning.outcome import shown
from tuning.parameter import Parameter
from tuning.rounds import round_shape
from tuning.study import Study


@dataclass(frozen=True)
class StudyPreview:
    """What `--dry-run` tells. Counts and times are upper limits, and infinite where there is none.

    Attributes:
        study: The study as it was understood.
        choosing: The runs that choose the winner, the finalists' included.
        testing: The runs of the test.
        ablating: The runs of the ablation.
        stored: The runs that its folder holds already.
        cores: The cores that it would use.
        seconds: The time that all its runs take on them, at their time limits.
    """

    study: Study
    choosing: float
    testing: int
    ablating: int
    stored: int
    cores: int
    seconds: float

    @property
    def runs(self) -> float:
        return self.choosing + self.testing + self.ablating

    def space_rows(self) -> list[list[str]]:
        """For each parameter its name, its values, its default, its condition and its switch."""
        defaults = self.study.default_values()
        return [
            [
                one.name,
                _values(one),
                shown(defaults[one.name]) if one.name in defaults else "",
                " and ".join(rule.text for rule in one.conditions),
                "" if one.range.switch is None else json.dumps(one.range.switch),
            ]
            for one in self.study.space.parameters
        ]


def preview_study(study: Study, folder: Folder, options: Options) -> StudyPreview:
    """Writes nothing."""
    spec, budget, stored = study.spec, study.defaults.budget, 0
    if (folder / "campaign.yaml").exists():
        folder.description()
        stored = len(parts.read_all(folder).latest())
    trials = study.trials
    if spec.sampler == "grid":
        trials = min(trials, 1 + len(study.starts) + grids.count(study.space.axes()))
    choosing = trials * study.course + min(trials, spec.finalists) * study.final_runs
    choosing = spec.runs if spec.runs and study.suits_rounds else min(choosing, spec.runs or math.inf)
    on_test = len(study.test) * (1 if study.defaults.deterministic else len(spec.seeds))
    testing, ablating = 2 * on_test, spec.ablation * on_test * most_steps(len(study.space.parameters))
    at_once, runs = max(1, options.cores // budget.threads), choosing + testing + ablating
    # Each time that the study waits for all its runs, the last of them may run alone.
    waits = 3 + spec.ablation * len(study.space.parameters)
    if study.suits_rounds:
        waits += math.ceil(2 * choosing / math.prod(round_shape(int(choosing))))
    seconds = min(runs, runs / at_once + waits * (1 - 1 / at_once)) * budget.time_limit
    return StudyPreview(study, choosing, testing, ablating, stored, options.cores, seconds)


def _values(parameter: Parameter) -> str:
    one = parameter.range
    if one.choices:
        return (" < " if one.ordered else ", ").join(shown(choice) or '""' for choice in one.choices)
    ends = " to ".join(
        end if isinstance(end, str) else f"{end:.12g}" for end in (one.low or 0, one.high or 0)
    )
    notes = (
        ["whole"] * parameter.whole
        + ["log scale"] * bool(one.log)
        + [f"in steps of {one.step}"] * bool(one.step)
    )
    return ", ".join([ends, *notes])
