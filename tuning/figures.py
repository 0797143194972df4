"""The figures of a study's report."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pipelines.report.figures.style import WIDTH, label, plain_log_ticks
from solvers.io.drawing import PALETTE, new_figure
from tuning.scoring import UNITS

_COMPLETE = {"marker": "o", "color": PALETTE[0], "s": 16}
_STOPPED = {"marker": "x", "color": "#999999", "s": 14, "linewidths": 0.8}
_DEFAULTS = {"marker": "s", "color": PALETTE[1], "s": 36, "edgecolors": "black", "linewidths": 0.5}
_WINNER = {"marker": "*", "color": PALETTE[5], "s": 110, "edgecolors": "black", "linewidths": 0.5}


def history(trials: pd.DataFrame, goal: str, estimated: bool) -> Any:
    """Where all scores are `estimated` alike, any trial can be the best so far."""
    figure = new_figure(WIDTH, 3.2)
    axes = figure.subplots()
    best = trials[goal].where((trials["state"] == "complete") | estimated).cummin().ffill()
    axes.step(trials["trial"], best, where="post", color="black", linewidth=1, label="best so far")
    _scatter(axes, trials, "trial", goal)
    axes.set(xlabel="trial", ylabel=UNITS[goal])
    axes.xaxis.get_major_locator().set_params(integer=True)
    figure.legend(loc="outside upper center", ncols=5, handlelength=1.5)
    return figure


def slices(trials: pd.DataFrame, goal: str, space: Mapping[str, Mapping[str, Any]]) -> Any:
    """The score against each parameter."""
    across = min(3, len(space))
    down = math.ceil(len(space) / across)
    figure = new_figure(WIDTH, 0.5 + 2.1 * down)
    panels = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    for axes, (name, declared) in zip(panels, space.items(), strict=False):
        values = trials[f"params_{name}"]
        if "choices" in declared or not pd.api.types.is_numeric_dtype(values):
            codes, choices = pd.factorize(values, sort=True)
            values = pd.Series(codes, trials.index).where(codes >= 0)
            axes.set_xticks(range(len(choices)), [label(choice, 14) for choice in choices])
            axes.set_xlim(-0.5, len(choices) - 0.5)
        elif declared.get("log") and values.min() > 0:
            axes.set_xscale("log")
            plain_log_ticks(axes.xaxis, values.min(), values.max())
        _scatter(axes, trials.assign(x=values), "x", goal)
        axes.set_xlabel(label(name))
    for axes in panels[len(space) :]:
        axes.remove()
    figure.supylabel(UNITS[goal], fontsize=8.5)
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, handlelength=1.5
    )
    return figure


def importances(shares: Mapping[str, float]) -> Any:
    figure = new_figure(WIDTH, 0.7 + 0.28 * len(shares))
    axes = figure.subplots()
    bars = axes.barh(range(len(shares)), [100 * share for share in shares.values()], color=PALETTE[0])
    axes.set_yticks(range(len(shares)), [label(name) for name in shares])
    axes.bar_label(bars, fmt="%.0f", padding=3)
    axes.invert_yaxis()
    axes.set_xlabel("importance (%)")
    return figure


def ablation(steps: pd.DataFrame, goal: str) -> Any:
    figure = new_figure(WIDTH, 0.8 + 0.28 * len(steps))
    axes = figure.subplots()
    axes.plot(steps["score"], steps["step"], marker="o", color=PALETTE[0])
    axes.set_yticks(steps["step"], [label(change, 40) for change in steps["change"]])
    axes.invert_yaxis()
    axes.set_xlabel(UNITS[goal])
    axes.grid()
    return figure


def pareto_front(trials: pd.DataFrame, goals: Sequence[str]) -> Any:
    figure = new_figure(WIDTH, 3.6)
    axes = figure.subplots()
    front = trials[trials["front"]].sort_values(goals[0])
    axes.step(front[goals[0]], front[goals[1]], where="post", color="black", linewidth=1, label="front")
    _scatter(axes, trials, goals[0], goals[1])
    axes.set(xlabel=UNITS[goals[0]], ylabel=UNITS[goals[1]])
    figure.legend(loc="outside upper center", ncols=5, handlelength=1.5)
    return figure


def paired(defaults: Sequence[float], winner: Sequence[float], goal: str) -> Any:
    figure = new_figure(3.8, 3.6)
    axes = figure.subplots()
    span = [min(*defaults, *winner), max(*defaults, *winner)]
    axes.plot(span, span, color="#999999", linewidth=0.8)
    axes.scatter(defaults, winner, **_COMPLETE, zorder=3)
    axes.set(xlabel=f"defaults: {UNITS[goal]}", ylabel=f"winner: {UNITS[goal]}", aspect="equal")
    axes.grid()
    return figure


def _scatter(axes: Any, trials: pd.DataFrame, x: str, y: str) -> None:
    kinds = (
        ("stopped", trials["state"] == "stopped", _STOPPED),
        ("complete", trials["state"] == "complete", _COMPLETE),
        ("defaults", trials["trial"] == 0, _DEFAULTS),
        ("winner", trials["winner"], _WINNER),
    )
    for name, which, look in kinds:
        if which.any():
            axes.scatter(trials.loc[which, x], trials.loc[which, y], label=name, zorder=3, **look)
    axes.grid(axis="y")
