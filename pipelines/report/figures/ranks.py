"""The critical-difference diagram of Demšar (2006)."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib import ticker

from pipelines.report.figures.style import WIDTH, label
from solvers.io.drawing import new_figure

# The height of a line of text, which is the unit of the vertical axis.
_LINE_INCHES = 0.17
# The distance between the bars of two cliques, in lines.
_BAR = 0.45


def rank_figure(
    ranks: pd.Series,
    total: int,
    cliques: Sequence[tuple[int, int]],
    critical: float,
    styles: Mapping[str, dict[str, Any]],
) -> Any:
    """`ranks` are the leading mean ranks of `total`, in order. A clique is a first and a last place."""
    names = [label(name, 32) for name in ranks.index]
    pitch = 0.25 + 0.8 * max(name.count("\n") + 1 for name in names)
    half, first_row = math.ceil(len(ranks) / 2), 1.0 + _BAR * len(cliques)
    ruler = first_row + half * pitch + 0.3
    high = min(total, math.ceil(ranks.max()) + 1) if len(ranks) < total else total

    figure = new_figure(WIDTH, 0.55 + _LINE_INCHES * (ruler + 1.2))
    # The names move as the axes shrink to make room for them, so the layout needs a margin.
    figure.get_layout_engine().set(w_pad=0.18)
    axes = figure.subplots()
    axes.set(xlim=(1, high), ylim=(ruler + 1.2, 0), yticks=[], xlabel="Mean rank (1 is best)")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.set(ticks_position="top", label_position="top")
    steps = ticker.MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]).tick_values(1, high)
    axes.set_xticks([1, *(step for step in steps if 1 + 0.06 * (high - 1) < step <= high)])

    for place, (config, rank) in enumerate(ranks.items()):
        side = -1 if place < half else 1
        row = first_row + pitch * (place if place < half else len(ranks) - 1 - place)
        edge = (1 if place < half else high) + side * 0.04 * (high - 1)
        axes.plot(
            [rank, rank, edge], [0, row, row], markevery=[0, 2], clip_on=False, linewidth=1, **styles[config]
        )
        axes.annotate(
            names[place],
            (edge, row),
            (5 * side, 0),
            textcoords="offset points",
            ha="right" if side < 0 else "left",
            va="center",
            fontsize=9 if len(ranks) <= 8 else 8,
            annotation_clip=False,
        )
    overhang = 0.012 * (high - 1)
    for level, (first, last) in enumerate(cliques):
        ends = [ranks.iloc[first] - overhang, ranks.iloc[last] + overhang]
        axes.plot(ends, [0.55 + _BAR * level] * 2, color="black", linewidth=2.6, clip_on=False)

    fits = critical <= high - 1
    if fits:
        axes.plot([1, 1 + critical], [ruler] * 2, color="black", linewidth=1, marker="|", clip_on=False)
    text = f"CD = {critical:.2f}" + ("" if fits else ", longer than the axis")
    axes.text(1, ruler + 0.35, text, va="top", fontsize=9)
    return figure
