"""The numbers in the runs' `details`: tabulated, and drawn as a front where two of them conflict."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pipelines.report.figures.front import front_figure
from pipelines.report.page import Page
from pipelines.report.subject import Subject
from pipelines.report.tables.table import MARK, Table
from pipelines.report.wording import count, listing

_MOST_NUMBERS = 40
_MOST_FRONTS = 6
_LONGEST_LIST = 10


def add_details(page: Page, subject: Subject) -> None:
    runs = subject.runs[~subject.runs["declined"]]
    found = [dict(_numbers(json.loads(text), "")) for text in runs["details"].fillna("{}").tolist()]
    keys = Counter(key for numbers in found for key in numbers)
    if not keys:
        return
    common = dict(keys.most_common(_MOST_NUMBERS))
    numbers = pd.DataFrame(found, runs.index, [key for key in keys if key in common], float)
    page.heading("Details")
    _add_tables(page, subject.name, runs, numbers)
    if rare := [key for key in keys if key not in common]:
        page.left_out(listing(rare), f"a table takes the {_MOST_NUMBERS} most common numbers")
    trade_off = subject.problem.trade_off if subject.problem else None
    if trade_off and set(trade_off) <= keys.keys():
        pairs = pd.DataFrame(found, runs.index, list(trade_off), float)
        plans = runs.loc[runs["solved"], ["origin", "instance", "config", "run_id"]].join(pairs).dropna()
        _add_front(page, subject, plans, trade_off)


def _numbers(value: Any, key: str) -> Iterator[tuple[str, float]]:
    """Nested numbers get names such as `columns.kept` and `stages.2.seconds`."""
    if isinstance(value, int | float):
        if abs(value) < 1e300:
            yield key, value
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _numbers(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and len(value) <= _LONGEST_LIST:
        for place, item in enumerate(value, start=1):
            if isinstance(item, dict):
                yield from _numbers(item, f"{key}.{place}")


def _add_tables(page: Page, name: str, runs: pd.DataFrame, numbers: pd.DataFrame) -> None:
    numbers = numbers.rename(columns={key: f"details.{key}" for key in ("instance", "config")})
    cells = numbers.groupby([runs["instance"], runs["config"]], sort=False).mean()
    everywhere = cells.groupby("instance")[cells.columns[0]].transform("size") == runs["config"].nunique()
    common = cells[everywhere] if everywhere.any() else cells
    instances = common.index.get_level_values("instance")
    where = f"the {count(instances.nunique(), 'instance')} that all configurations share"
    lacking = numbers.isna()[runs["instance"].isin(instances.unique())]

    def table(suffix: str, caption: str, means: pd.DataFrame, gaps: pd.DataFrame, note: str) -> Table:
        by = list(means.index.names)
        means = means.dropna(how="all")
        partial = gaps.groupby([runs[key] for key in by]).any().reindex(means.index) & means.notna()
        notes = [note, *[f"{MARK} Leaves out runs that did not report it."] * bool(partial.any(axis=None))]
        marked = dict(partial.reset_index(drop=True).items())
        headings = {"instance": "Instance", "config": "Configuration"}
        return Table(
            f"{name}-{suffix}",
            caption,
            means.reset_index(),
            headings,
            marked=marked,
            notes=notes,
            labels=len(by),
        )

    note = f"Means over {where if everywhere.any() else 'the instances that each took'}, with seeds averaged first."
    page.table(
        table(
            "details", "Details by configuration", common.groupby("config", sort=False).mean(), lacking, note
        )
    )
    by_instance = table(
        "details-by-instance", "Details by instance", cells, numbers.isna(), "Means over seeds."
    )
    page.table(by_instance, folded=True)


def on_front(points: pd.DataFrame, trade_off: tuple[str, str]) -> pd.Series:
    """Which points no other of their origin beats in one number without losing in the other. One of equals."""
    ordered = points.sort_values(list(trade_off), kind="stable")
    second = ordered[trade_off[1]]
    before = second.groupby(ordered["origin"]).cummin().groupby(ordered["origin"]).shift(fill_value=np.inf)
    return (second < before - 1e-9).reindex(points.index)


def _add_front(page: Page, subject: Subject, plans: pd.DataFrame, trade_off: tuple[str, str]) -> None:
    plans = plans.assign(on_front=on_front(plans, trade_off))
    what = f"front of {trade_off[0]} against {trade_off[1]}"
    sizes = plans.groupby("origin", sort=False)["on_front"].sum()
    if subject.plans is None or not (sizes > 1).any():
        page.left_out(f"the {what}", "on each instance one plan is best in both")
        return
    origins = sizes[sizes > 1].nlargest(_MOST_FRONTS).index
    drawn = plans[
        plans["origin"].isin(origins) & (plans["config"].isin(subject.plans.shown) | plans["on_front"])
    ]
    caption = f"The {what}. Each mark is a plan, for any variant of the instance; the line joins those that no other beats in both."
    if len(origins) < len(sizes):
        caption += (
            f" Shown are the {len(origins)} instances of {len(sizes):,} with the most plans on their front."
        )
    drawn = drawn.drop_duplicates(["origin", "config", *trade_off])
    page.figure(f"{subject.name}-front", front_figure(drawn, trade_off, subject.styles), caption)
    front = plans[plans["on_front"]].sort_values(["origin", *trade_off]).drop(columns="on_front")
    headings = {"origin": "Instance", "instance": "Variant", "config": "Configuration", "run_id": "Run"}
    page.table(Table(f"{subject.name}-front", f"Plans on the {what}", front, headings), folded=True)
