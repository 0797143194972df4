"""One problem's share of a campaign: its runs scored, and its configurations compared."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from pipelines.analysis.comparison import Comparison, compare
from pipelines.analysis.scoring import bound_runs, plan_runs, score
from pipelines.analysis.traces import Traces


@dataclass(frozen=True)
class ProblemAnalysis:
    """What every table and figure of a problem starts from.

    Attributes:
        name: The problem's name.
        runs: The scored runs, with their `primal_integral`. The comparisons keep their index.
        traces: Their traces, numbered by that index.
        plans: The configurations compared by their plans, or None where there is no plan to compare.
        bounds: The same for bounds.
    """

    name: str
    runs: pd.DataFrame
    traces: Traces
    plans: Comparison | None
    bounds: Comparison | None

    @classmethod
    def of(cls, runs: pd.DataFrame, traces: pd.DataFrame) -> Self:
        """Analyse one problem.

        Args:
            runs: Its rows of `results.parquet`, at least one.
            traces: The rows of `traces.parquet`. Those of other runs are ignored.
        """
        scored = score(runs)
        own = Traces.of_runs(scored, traces)
        # One horizon for all runs on an instance, or stopping early would shrink a poor run's integral.
        lengths = scored["time_limit"].fillna(scored["seconds"]).where(~scored["bound_only"])
        horizons = lengths.groupby(scored["instance"]).transform("max")
        references = scored["gap_reference"].to_numpy()
        scored["primal_integral"] = own.primal_integrals(references, horizons.to_numpy())
        plans, bounds = compare(plan_runs(scored)), compare(bound_runs(scored))
        return cls(scored["problem"].iloc[0], scored, own, plans, bounds)
