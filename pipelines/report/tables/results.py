"""A table of results as papers print it: some columns for each configuration, and last rows that sum up."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from pipelines.report.tables.table import Headings, Table, mean_format, number_format, value_format

MEASURES = {
    "best": "best",
    "mean": "mean",
    "worst": "worst",
    "sd": "sd",
    "gap": "gap (%)",
    "best_gap": "best gap (%)",
    "bound": "bound",
    "time": "time (s)",
    "time_to_best": "to best (s)",
}
DEFAULT_MEASURES = ("best", "mean", "sd", "gap", "time")

_VALUES = ("best", "mean", "worst")
# With one value on each instance, these say nothing that the measure beside them does not.
_SAME_ALONE = (_VALUES, ("gap", "best_gap"))
_ABOUT: Headings = {
    "instance": "Instance",
    "group": "Group",
    "instances": "Instances",
    "reference": "Reference",
    "source": "Source",
}
_VERSUS = {"Wins": "wins", "Ties": "ties", "Losses": "losses", "p": "p", "p (Holm)": "holm_p"}


@dataclass(frozen=True)
class Layout:
    """What the tables by instance and by group share.

    Attributes:
        several: For each configuration, in order, whether it has more than one value on an instance.
        measures: What is shown of each.
        noun: `plan` or `bound`.
        instances: The rows by instance, from `analysis.rows.by_instance`.
        total: Their means, as one row.
        reference: The mean reference.
        versus: Each configuration against the baseline.
    """

    several: Mapping[str, bool]
    measures: Sequence[str]
    noun: str
    instances: pd.DataFrame
    total: pd.DataFrame
    reference: float
    versus: pd.DataFrame

    @cached_property
    def exact(self) -> str:
        """The format of the objectives."""
        return value_format(self.instances["best"].stack())

    @cached_property
    def counts(self) -> dict[str, dict[str, pd.Series]]:
        """The last rows after the means, with their numbers by configuration for `best`, `mean` or both."""
        rows, counts = self.instances, {}
        if len(self.several) > 1:
            counts["Best"] = {role: rows[f"leads_{role}"].sum() for role in ("best", "mean")}
        if self.noun == "plan":
            counts["Proven"] = {"best": rows["proven"].sum()}
        versus = self.versus.set_index("first")
        titles = (
            [] if versus.empty else [title for title in _VERSUS if len(versus) > 1 or "Holm" not in title]
        )
        return counts | {title: {"mean": versus[_VERSUS[title]]} for title in titles}

    def measures_of(self, config: str) -> list[str]:
        """Those for which it has a number, each once. There is always at least one."""
        kept = list(self.measures)
        for alike in () if self.several[config] else _SAME_ALONE:
            for repeated in [name for name in alike if name in kept][1:]:
                kept.remove(repeated)
        return [name for name in kept if self.instances[name, config].notna().any()] or kept[:1]


@dataclass
class _Columns:
    """The parts of a `Table`, gathered column by column. `of_means` has the formats of the row of means."""

    values: dict[str, pd.Series] = field(default_factory=dict)
    headings: Headings = field(default_factory=lambda: dict(_ABOUT))
    formats: dict[str, str] = field(default_factory=dict)
    of_means: dict[str, str] = field(default_factory=dict)
    flags: defaultdict[str, dict[str, pd.Series]] = field(default_factory=lambda: defaultdict(dict))
    csv_only: list[str] = field(default_factory=list)


def results_table(
    name: str, caption: str, about: pd.DataFrame, rows: pd.DataFrame, layout: Layout, notes: Sequence[str]
) -> Table:
    """`about` says what each of the `rows` is. Both have instances or groups as their index."""
    label, means = str(about.index.name), len(layout.total)
    about = about.reindex(rows.index).rename_axis(label).reset_index()
    columns = _Columns(dict(about.items()))
    columns.values[label] = pd.Series([*about[label], *["Mean"] * means, *layout.counts])
    references = pd.Series([*about["reference"], *[layout.reference] * means], dtype=float)
    _add_numbers(columns, "reference", "best", references, len(rows), layout, pooled=label == "group")
    if label == "instance":
        columns.csv_only += ["group", *["source"] * (about["source"].nunique() == 1)]
    cells = pd.concat([rows, layout.total], ignore_index=True)
    for config in layout.several:
        _add_config(columns, config, cells, len(rows), layout, pooled=label == "group")
    footer = [".2g" if title.startswith("p") else ".0f" for title in layout.counts]
    return Table(
        name,
        caption,
        pd.DataFrame(columns.values),
        columns.headings,
        columns.formats,
        best=columns.flags["best"],
        marked=columns.flags["marked"],
        notes=notes,
        labels=2 if label == "instance" else 3,
        starred=columns.flags["starred"],
        flagged=columns.flags["flagged"],
        footer=[*[columns.of_means] * means, *footer],
        csv_only=columns.csv_only,
    )


def _add_config(
    columns: _Columns, config: str, cells: pd.DataFrame, height: int, layout: Layout, *, pooled: bool
) -> None:
    """`cells` has `height` rows of instances or groups, and then their means."""
    measures, several, flags = layout.measures_of(config), layout.several[config], columns.flags
    # The columns that are compared along a row. Where a campaign shows no objective, the gap stands for it.
    roles: dict[str, str] = {name: name for name in ("best", "mean") if name in measures}
    roles = roles or {
        name: role for name, role in (("best_gap", "best"), ("gap", "mean")) if name in measures
    }
    for measure in measures:
        key, role = f"{config}: {measure}", roles.get(measure)
        alone = "objective" if layout.noun == "plan" else layout.noun
        columns.headings[key] = config, alone if measure in _VALUES and not several else MEASURES[measure]
        counts = [_count(row, config, measure, measures, role) for row in layout.counts.values()]
        numbers = pd.Series([*cells[measure, config], *counts])
        _add_numbers(columns, key, measure, numbers, height, layout, pooled=pooled)
        flags["marked"][key] = cells["incomplete" if measure.startswith("best") else "partial", config]
        if role:
            flags["best"][key] = cells[f"leads_{role}", config] & (len(layout.several) > 1)
        if role == "best" or (role and len(roles) == 1):
            flags["starred"][key] = cells["proven" if role == "best" else "all_proven", config][:height]
            flags["flagged"][key] = cells["beyond_bound", config]
    for extra in ("failed", "proven"):
        if (found := cells[extra, config][:height]).any():
            key = f"{config}: {extra}"
            columns.values[key], columns.headings[key] = found.astype(float), (config, extra)
            # On the page, a star and a dash say as much.
            columns.csv_only += [key] * (extra == "proven" or not several)


def _add_numbers(
    columns: _Columns,
    key: str,
    measure: str,
    numbers: pd.Series,
    height: int,
    layout: Layout,
    *,
    pooled: bool,
) -> None:
    columns.values[key] = numbers
    columns.formats[key] = _format(measure, numbers[:height], layout.exact, pooled=pooled)
    columns.of_means[key] = _format(measure, numbers[height : height + 1], layout.exact, pooled=True)


def _count(
    row: dict[str, pd.Series], config: str, measure: str, measures: list[str], role: str | None
) -> float:
    """A number that is not of each role stands under its own measure, or else in the first column."""
    if len(row) > 1:
        return row[role][config] if role else math.nan
    [(under, numbers)] = row.items()
    return (
        numbers.get(config, math.nan)
        if measure == (under if under in measures else measures[0])
        else math.nan
    )


def _format(measure: str, values: pd.Series, exact: str, *, pooled: bool) -> str:
    """`exact` is the format of the objectives, and `pooled` says that the values are means over instances."""
    if measure in ("gap", "best_gap"):
        # A gap that is not 0 must not look like it.
        return ".4f" if values.abs().between(0, 0.005, "neither").any() else ".2f"
    if measure in ("time", "time_to_best"):
        return number_format(values)
    return mean_format(values, exact) if pooled or measure in ("mean", "sd") else value_format(values)
