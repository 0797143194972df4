"""One problem's share of a campaign, worked out once for all sections of the report."""

from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from pipelines.report.comparison import Comparison, compare
from pipelines.report.scoring import bound_runs, plan_runs, score
from pipelines.report.tables.table import MARK
from pipelines.report.traces import Traces
from solvers.core.problem import Problem
from solvers.core.registry import problems


@dataclass(frozen=True)
class Subject:
    """The index of `runs`, which the comparisons keep, numbers the runs as `traces` does."""

    name: str
    runs: pd.DataFrame
    traces: Traces
    plans: Comparison | None
    bounds: Comparison | None
    styles: dict[str, dict[str, Any]]

    @classmethod
    def of(cls, runs: pd.DataFrame, traces: pd.DataFrame, styles: dict[str, dict[str, Any]]) -> Self:
        scored = score(runs)
        own = Traces.of_runs(scored, traces)
        # One horizon for all runs on an instance, or stopping early would shrink a poor run's integral.
        lengths = scored["time_limit"].fillna(scored["seconds"]).where(~scored["bound_only"])
        horizons = lengths.groupby(scored["instance"]).transform("max")
        scored["primal_integral"] = own.primal_integrals(scored["baseline"].to_numpy(), horizons.to_numpy())
        plans, bounds = compare(plan_runs(scored)), compare(bound_runs(scored))
        return cls(scored["problem"].iloc[0], scored, own, plans, bounds, styles)

    @property
    def problem(self) -> Problem | None:
        """None for results that come from a Quaylab with more problems than this one."""
        return problems().get(self.name)


def marked(config: str, runs: pd.DataFrame) -> str:
    """A configuration's name in a legend, with a dagger where some of these runs have no gap."""
    return f"{config} {MARK}" if runs["gap"].isna().any() else config
