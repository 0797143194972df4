"""Published results beside a problem's runs. They are scored like runs, and are none."""

from collections.abc import Iterator

import pandas as pd

from pipelines.analysis.gaps import TOLERANCE, rounding
from pipelines.analysis.scoring import PUBLISHED, best_runs, score

# What the runs say of an instance holds, since merging folders may have renamed it.
_OF_THE_INSTANCE = ["instance", "origin", "group", "reference", "reference_bound", "reference_source"]


def with_published(runs: pd.DataFrame, published: pd.DataFrame | None) -> pd.DataFrame:
    """One problem's runs, after a row for each published result on their instances, as a paper has them."""
    if published is None or published.empty:
        return runs
    about = runs.drop_duplicates("instance_id")[["instance_id", *_OF_THE_INSTANCE]]
    rows = published.drop(columns=_OF_THE_INSTANCE).merge(about, on="instance_id")
    if rows.empty:
        return runs
    label = rows["config"].mask(rows["config"].isin(runs["config"]), rows["config"] + " (paper)")
    rows = rows.assign(config=label, entry=label, method=f"{PUBLISHED} " + label, status=PUBLISHED)
    rows = rows.assign(run_id=rows["method"] + " " + rows["instance_id"], grid="{}", details="{}")
    return pd.concat([rows, runs], ignore_index=True)


def contradictions(scored: pd.DataFrame) -> Iterator[str]:
    """A sentence for each published result that a proof or a checked plan shows to be wrong."""
    rows = scored[scored["published"]]
    if rows.empty:
        return
    for row in rows[rows["beyond_bound"]].itertuples():
        value = row.objective if pd.isna(row.best) else row.best
        yield (
            f"On {row.instance}, the published value of {value:.10g} for {row.config} lies beyond the proven "
            f"bound of {row.proven_bound:.10g}. It may be a misprint, or be of another instance."
        )
    claims = rows.assign(claim=rows["best"].fillna(rows["objective"]).where(rows["proven"], rows["bound"]))
    claims["noise"] = claims.groupby("config")["claim"].transform(rounding)
    yield from _among_papers(claims)
    plans = best_runs(scored)[["instance", "config", "objective", "run_id"]]
    if plans.empty:
        return
    for row in claims.dropna(subset="claim").merge(plans, on="instance", suffixes=("", "_own")).itertuples():
        if row.sign * (row.claim - row.objective_own) > row.noise + TOLERANCE * max(1.0, abs(row.claim)):
            yield (
                f"On {row.instance}, the plan of {row.config_own} (run {row.run_id_own}) has the objective "
                f"{row.objective_own:.10g} and beats the published {'optimum' if row.proven else 'bound'} of "
                f"{row.claim:.10g} for {row.config}. One of the two is wrong."
            )


def _among_papers(claims: pd.DataFrame) -> Iterator[str]:
    """Published values beyond a published optimum or bound, which may be in their own row."""
    values = claims.assign(value=claims["best"].fillna(claims["objective"]))
    values["noise"] = values.groupby("config")["value"].transform(rounding)
    values = values.loc[~values["beyond_bound"], ["instance", "config", "value", "noise"]]
    for row in claims.merge(values, on="instance", suffixes=("", "_other")).itertuples():
        margin = row.noise + row.noise_other + TOLERANCE * max(1.0, abs(row.claim))
        if row.sign * (row.claim - row.value) > margin:
            yield (
                f"On {row.instance}, the published value of {row.value:.10g} for {row.config_other} lies "
                f"beyond the published {'optimum' if row.proven else 'bound'} of {row.claim:.10g} for "
                f"{row.config}. One of the two is wrong."
            )


def all_contradictions(runs: pd.DataFrame, published: pd.DataFrame) -> list[str]:
    """`contradictions` for the unscored runs of a whole campaign."""
    concerned = runs[runs["problem"].isin(published["problem"])].groupby("problem", sort=False)
    return [line for _, own in concerned for line in contradictions(score(with_published(own, published)))]
