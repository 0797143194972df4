"""One problem's share of a campaign: its runs scored, and its configurations compared."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from pipelines.analysis.baseline import against_baseline
from pipelines.analysis.comparison import Comparison, compare
from pipelines.analysis.published import with_published
from pipelines.analysis.scoring import bound_runs, plan_runs, score
from pipelines.analysis.traces import Traces


@dataclass(frozen=True)
class ProblemAnalysis:
    """What every table and figure of a problem starts from.

    Attributes:
        name: The problem's name.
        runs: The scored runs and published results, with their `primal_integral`. The comparisons keep
            their index.
        traces: Their traces, numbered by that index.
        plans: The configurations compared by their plans, or None where there is no plan to compare.
        bounds: The same for bounds.
        timed: `plans` without the published results, for all that concerns time.
        versus: Each configuration against the baseline, from `baseline.against_baseline`.
    """

    name: str
    runs: pd.DataFrame
    traces: Traces
    plans: Comparison | None
    bounds: Comparison | None
    timed: Comparison | None
    versus: pd.DataFrame

    @property
    def sense(self) -> str:
        return self.runs["sense"].iloc[0]

    @property
    def own_runs(self) -> pd.DataFrame:
        """The runs that were made, without the published results."""
        return self.runs[~self.runs["published"]]

    @classmethod
    def of(
        cls,
        runs: pd.DataFrame,
        traces: pd.DataFrame,
        published: pd.DataFrame | None = None,
        baseline: str | None = None,
    ) -> Self:
        """Analyse one problem.

        Args:
            runs: Its rows of `results.parquet`, at least one.
            traces: The rows of `traces.parquet`. Those of other runs are ignored.
            published: The rows of `published.parquet`. Those of other instances are ignored.
            baseline: The configuration that the others are set against.
        """
        scored = score(with_published(runs, published))
        own = Traces.of_runs(scored, traces)
        # One horizon for all runs on an instance, or stopping early would shrink a poor run's integral.
        lengths = (
            scored["time_limit"].fillna(scored["seconds"]).mask(scored["bound_only"] | scored["published"])
        )
        horizons = lengths.groupby(scored["instance"]).transform("max")
        references = scored["gap_reference"].to_numpy()
        scored["primal_integral"] = own.primal_integrals(references, horizons.to_numpy())
        scored["primal_integral"] = scored["primal_integral"].mask(scored["published"])
        plans, bounds = compare(plan_runs(scored)), compare(bound_runs(scored))
        timed = compare(plan_runs(scored[~scored["published"]])) if scored["published"].any() else plans
        versus = against_baseline(scored, baseline)
        return cls(scored["problem"].iloc[0], scored, own, plans, bounds, timed, versus)
