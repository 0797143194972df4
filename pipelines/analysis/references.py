"""Each instance's reference, whose it is, and which values contradict a bound or set a record.

A *cost* is an objective times the sign of its problem's sense, so that less is always better.
"""

import numpy as np
import pandas as pd

from pipelines.analysis.gaps import TOLERANCE, rounding, slack
from pipelines.catalog import COMPUTED

# The kinds of reference, in order of preference.
BEST_KNOWN = "best known"
BEST_FOUND = "best found"
BEST_PUBLISHED = "best published"
BEST_REPORTED = "best reported"
BEST_BOUND = "best bound"


def add_references(runs: pd.DataFrame) -> None:
    """Add the columns that `scoring.score` lists from `cost` to `record`."""
    side, published, instances = runs["sign"], runs["published"], runs["instance"].factorize()[0]

    def least(costs: pd.Series) -> pd.Series:
        return costs.groupby(instances).transform("min")

    cost, best_cost = side * runs["objective"], side * runs["best"].fillna(runs["objective"])
    known, bound = side * runs["reference"], side * runs["bound"]
    checked = ~(published | runs["reported"])
    proven = -least(-np.fmax(bound.where(checked), side * runs["reference_bound"]))
    noise = 0.0
    if not checked.all():
        printed = runs[~checked].groupby("config")[["objective", "best"]].apply(rounding)
        noise = runs["config"].map(printed).mask(checked, 0.0)
    # A MIP solver's bound holds only within its tolerance, which grows with the value.
    margin = TOLERANCE * np.maximum(1.0, abs(proven))
    runs["beyond_bound"] = ~checked & (best_cost + noise < proven - margin)
    runs["proven_bound"] = side * proven

    # A printed 12.35 ties with our 12.346: it must neither win nor lose by its rounding.
    best_known, best_checked = least(known), least(cost.where(checked))
    for column, costs in (("cost", cost), ("best_cost", best_cost)):
        runs[column] = costs
        for exact in (best_known, best_checked):
            runs[column] = runs[column].mask(~checked & (abs(costs - exact) <= noise), exact)

    credible = runs["best_cost"].mask(runs["beyond_bound"])
    best_published = least(credible.where(published))
    reference = best_known.fillna(least(credible)).fillna(-least(-bound)).fillna(least(cost))
    kinds = {
        BEST_KNOWN: best_known.notna(),
        BEST_FOUND: best_checked <= reference + slack(reference),
        BEST_PUBLISHED: best_published <= reference + slack(reference),
        BEST_REPORTED: least(credible).notna(),
        BEST_BOUND: reference.notna(),
    }
    runs["gap_reference"] = side * reference + 0.0
    runs["source"] = np.select(list(kinds.values()), list(kinds), "")
    whose = runs["reference_source"].where(known == best_known).groupby(instances).transform("first")
    runs["reference_source"] = whose

    beats_published = cost < best_known - rounding(best_known) - slack(best_known)
    matched = best_published <= cost + slack(cost)
    runs["record"] = checked & is_published(whose) & beats_published & ~matched & ~(cost < proven - margin)


def is_published(sources: pd.Series) -> pd.Series:
    """Which sources of references name someone's result, and not runs that were made to have a reference."""
    names = [name for name in sources.dropna().unique() if name.partition(" (")[0] != COMPUTED]
    return sources.isin(names)
