"""What a study found, as data and in plain sentences."""

import json
import math
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import Any

import pandas as pd

from pipelines.analysis.statistics import ALPHA, Paired, fewest_instances, wilcoxon
from pipelines.outcome import Outcome
from pipelines.report.wording import count, p_value, rounded
from pipelines.store.folder import Folder
from tuning.spec import Goal

VERDICT_FILE = "study.json"
TRIALS_FILE = "trials.parquet"
REPORTED = "The scores rest on values that the program reported, with no plan to check."


def shown(value: Any) -> str:
    """A parameter's value as text."""
    return value if isinstance(value, str) else json.dumps(value)


@dataclass(frozen=True)
class Verdict:
    """`values` are the winner's tuned parameters. A row of `test` has a score for each goal on each side.

    `edges` are warnings. A step of `ablation` has its `changes` and its `scores` on the test instances.
    `reported` says that some objectives are a program's own word.
    """

    goals: list[Goal]
    trials: int
    stopped: int
    winner: int
    values: dict[str, Any]
    defaults: dict[str, Any]
    test: list[dict[str, Any]]
    importances: dict[str, float]
    edges: list[str] = field(default_factory=list)
    ablation: list[dict[str, Any]] | None = None
    in_rounds: bool = False
    reported: bool = False

    def scores(self, side: str, goal: int = 0) -> list[float]:
        return [row[side][goal] for row in self.test]

    @cached_property
    def paired(self) -> Paired:
        return wilcoxon(self.scores("winner"), self.scores("defaults"))

    @property
    def significant(self) -> bool:
        """Whether the winner beats the defaults on the test set, under the first goal."""
        if not (self.paired.p < ALPHA and self.paired.effect > 0):
            return False
        return fmean(self.scores("winner")) < fmean(self.scores("defaults"))

    def ablation_table(self) -> pd.DataFrame:
        """A row for the defaults and for each step: its change, mean score, share of the gain and p-value."""
        before = self.scores("defaults")
        gain = fmean(before) - fmean(self.scores("winner"))
        rows = [(0, "the defaults", fmean(before), math.nan, math.nan)]
        for number, step in enumerate(self.ablation or (), 1):
            change = ", ".join(
                f"{name}: {'' if old is None else shown(old) + ' → '}{shown(new)}"
                for name, (old, new) in step["changes"].items()
            )
            after = step["scores"]
            share = 100 * (fmean(before) - fmean(after)) / gain if gain > 0 else math.nan
            rows.append((number, change, fmean(after), share, wilcoxon(after, before).p))
            before = after
        return pd.DataFrame(rows, columns=["step", "change", "score", "share", "p"])

    def sentences(self) -> list[str]:
        won = "the defaults (trial 0) won" if self.winner == 0 else f"trial {self.winner} won"
        lines = [f"Of {count(self.trials, 'trial')}, racing stopped {self.stopped:,}, and {won}."]
        if self.reported:
            lines.append(REPORTED)
        if self.winner == 0:
            return [*lines, "There is no significant gain: keep the defaults."]
        if not self.test:
            return [*lines, "The study has no test set, so nothing shows that the winner beats the defaults."]
        for index, goal in enumerate(self.goals):
            ours, theirs = (rounded(fmean(self.scores(side, index))) for side in ("winner", "defaults"))
            unseen = count(len(self.test), "unseen instance")
            lines.append(
                f"On {unseen}, its mean {goal} score is {ours}%, against {theirs}% for the defaults."
            )
        return [*lines, self._conclusion()]

    def _conclusion(self) -> str:
        test = self.paired
        record = f"better on {test.wins}, worse on {test.losses}, equal on {test.ties}"
        evidence = f"{record}; Wilcoxon's signed-rank test, {p_value(test.p)}"
        if self.significant:
            return f"The gain is significant ({evidence})."
        if len(self.test) < fewest_instances():
            needed = f"showing one takes {fewest_instances()} test instances"
            return f"There is no significant gain ({evidence}): {needed}."
        return f"There is no significant gain ({evidence}), so the defaults may be as good."


@dataclass(frozen=True)
class StudyOutcome(Outcome):
    """`best` is the content of `best.yaml`. A study is `usable` if its winner found any plan."""

    verdict: Verdict
    best: dict[str, Any]
    usable: bool

    @cached_property
    def trials(self) -> pd.DataFrame:
        """The content of `trials.parquet`."""
        return Folder(self.folder).read_table(TRIALS_FILE).to_pandas()

    def _repr_html_(self) -> str:
        from pipelines.display import study_html

        return study_html(self, self.verdict.sentences(), self.verdict.values, self.verdict.defaults)
