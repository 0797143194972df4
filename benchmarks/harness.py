"""What the benchmarks share: running a campaign, and stating a result against its target."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import quaylab

HERE = Path(__file__).parent
OUT = Path(os.environ.get("QUAYLAB_BENCH_OUT") or HERE.parent / "results" / "benchmarks").resolve()
PEERS = HERE / "peers" / "run"


@dataclass(frozen=True)
class Finding:
    """`measured` gives the figures and the sample. `met` is None where the sample cannot settle it."""

    target: str
    measured: str
    met: bool | None


def campaign(name: str) -> pd.DataFrame:
    """Run `campaigns/NAME.yaml` and return its rows of `results.parquet`. Stored runs are not repeated."""
    workers = int(os.environ.get("QUAYLAB_BENCH_WORKERS", 0)) or None
    quaylab.run(HERE / "campaigns" / f"{name}.yaml", OUT / name, workers=workers, report=False)
    return quaylab.load_results(OUT / name)


def best(runs: pd.DataFrame, label: str, column: str = "objective") -> pd.Series:
    """By instance, the least `column` among the runs of one entry of `methods`: infinite with none."""
    mine = runs[(runs["config"] == label) | runs["config"].str.startswith(f"{label} ")]
    if mine.empty:
        raise KeyError(f"no configuration is called {label!r}")
    return mine.groupby("instance")[column].min().fillna(float("inf"))


def gap(value: pd.Series, reference: pd.Series) -> pd.Series:
    """Percent above the reference."""
    return 100 * (value - reference) / reference


def side_by_side(ours: pd.Series, theirs: pd.Series) -> str:
    """Two costs for each instance, in words."""

    def text(cost: float) -> str:
        return f"{cost:,.2f}".rstrip("0").rstrip(".") if cost < float("inf") else "no plan"

    return "; ".join(f"{name}: {text(cost)} against {text(theirs[name])}" for name, cost in ours.items())
