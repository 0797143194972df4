"""The rows of a paper's table: each configuration's results on an instance, or on a group of instances."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pipelines.analysis.gaps import gap, slack

NO_GROUP = "(no group)"

# After an equals sign a number is a setting, which may have a sign and decimals. Elsewhere it counts.
_NUMBER = re.compile(r"((?<==)-?[0-9]{1,300}(?:\.[0-9]+)?|[0-9]{1,300})")
_MEANS = ["best", "mean", "worst", "sd", "gap", "best_gap", "bound", "time", "time_to_best"]


def natural_order(names: Iterable[str]) -> list[str]:
    """The distinct names, with 2 before 10 and in any case. The instances of no group come last."""

    def key(name: str) -> tuple[object, ...]:
        parts = _NUMBER.split(name.casefold())
        return name == NO_GROUP, [float(part) if at % 2 else part for at, part in enumerate(parts)], name

    return sorted(set(names), key=key)


def in_natural_order(table: pd.DataFrame) -> pd.DataFrame:
    """A table with its rows by `instance`, and otherwise as they were."""
    places = {name: place for place, name in enumerate(natural_order(table["instance"].unique()))}
    return table.sort_values("instance", key=lambda names: names.map(places), kind="stable")


def groups_of(scored: pd.DataFrame) -> pd.Series:
    """The group of each instance. Empty where the campaign makes no groups."""
    groups = scored.groupby("instance", sort=False)["group"].first()
    return groups.astype(object).fillna(NO_GROUP) if groups.notna().any() else groups[:0]


def by_instance(scored: pd.DataFrame) -> pd.DataFrame:
    """Each configuration's results over its seeds, on each instance.

    Returns:
        A row for each instance, in natural order, and columns by (measure, configuration). The measures are
        those that a campaign's `columns` can name, with the number of seeds that `failed`, and these flags:
        `proven` by some seed and `all_proven`; `partial`, where the means leave out a seed; `beyond_bound`;
        and whether the configuration has the row's best value (`leads_best`) or best mean (`leads_mean`).
    """
    side, solved, percent = scored["sign"].iloc[0], scored["objective"].notna(), ~scored["absolute"]
    best = scored["best"].fillna(scored["objective"])
    values = scored[["instance", "config", "cost", "best_cost", "beyond_bound"]].assign(
        printed=side * scored["objective"],
        printed_best=side * best,
        worst=(side * scored["objective"]).where(scored["best"].isna()),
        gap=scored["gap"].where(percent),
        best_gap=np.where(percent, gap(scored["best_cost"], side * scored["gap_reference"]), np.nan),
        bound=side * scored["bound"],
        time=scored["seconds"].where(solved),
        time_to_best=scored["time_to_best"].astype(float).where(solved),
        failed=~(solved | scored["declined"] | scored["no_plan_exists"]),
        proven=scored["proven"] & solved,
    )
    cells = values.groupby(["instance", "config"], sort=False).agg(
        best=("printed_best", "min"),
        mean=("printed", "mean"),
        worst=("worst", "max"),
        sd=("printed", "std"),
        gap=("gap", "mean"),
        best_gap=("best_gap", "min"),
        bound=("bound", "max"),
        time=("time", "mean"),
        time_to_best=("time_to_best", "mean"),
        best_cost=("best_cost", "min"),
        mean_cost=("cost", "mean"),
        failed=("failed", "sum"),
        proven=("proven", "max"),
        all_proven=("proven", "min"),
        beyond_bound=("beyond_bound", "max"),
    )
    cells[["best", "mean", "worst", "bound"]] *= side
    wide = cells.astype(float).unstack("config").reindex(natural_order(scored["instance"].unique()))
    measures = {name: wide[name] for name in cells.columns}
    measures |= {name: wide[name] > 0 for name in ("proven", "all_proven", "beyond_bound")}
    measures["partial"] = wide["failed"] > 0
    return _with_leaders(measures | {"incomplete": wide["best"].isna()})


def pooled(rows: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """The means of `by_instance` over groups, in the same form. `partial` also marks a missing instance.

    Args:
        rows: From `by_instance`.
        groups: The group of each instance that is to count.
    """
    rows, order = rows.loc[groups.index], natural_order(groups)
    rules = dict.fromkeys([*_MEANS, "best_cost", "mean_cost"], "mean") | {"failed": "sum"}
    rules |= {
        "proven": "all",
        "all_proven": "all",
        "beyond_bound": "any",
        "incomplete": "any",
        "partial": "any",
    }
    measures = {name: rows[name].groupby(groups).agg(rule).reindex(order) for name, rule in rules.items()}
    means = _with_leaders(measures | {"partial": measures["partial"] | measures["incomplete"]})
    # One that merely lacks an instance cannot lead, but a rival that it beats on the others must not either.
    apart = (means["incomplete"] | means["beyond_bound"]) & ~(means["failed"] > 0)
    for group in apart.index[apart.any(axis=1)]:
        own = rows[groups == group]
        for name in ("best", "mean"):
            costs = own[f"{name}_cost"].mask(own["beyond_bound"])
            for leader in costs.columns[means[f"leads_{name}"].loc[group]]:
                lead = costs.loc[:, apart.loc[group]].sub(costs[leader], axis=0).mean()
                if (lead < -slack(costs[leader].mean())).any():
                    means.loc[group, (f"leads_{name}", leader)] = False
    return means


def _with_leaders(measures: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A mean that leaves something out never leads, and nor does a value that cannot be true."""
    for name, lacking in (("best", "incomplete"), ("mean", "partial")):
        costs = measures[f"{name}_cost"].mask(measures[lacking] | measures["beyond_bound"])
        least = costs.min(axis=1)
        measures[f"leads_{name}"] = costs.le(least + slack(least), axis=0)
    return pd.concat(measures, axis=1)


def bounds_as_values(scored: pd.DataFrame) -> pd.DataFrame:
    """Scored runs for `by_instance` in which the bound stands for the objective, and the tightest is best."""
    cost = -scored["sign"] * scored["bound"]
    return scored.assign(
        sign=-scored["sign"],
        objective=scored["bound"],
        best=float("nan"),
        cost=cost,
        best_cost=cost,
        gap=scored["bound_gap"],
        proven=False,
        beyond_bound=False,
    )
