"""Each crane's path over bays and time, with a bar for each task."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from solvers.cranes.check import Job, check, jobs_of
from solvers.cranes.model import Instance, Solution
from solvers.io.drawing import PALETTE, new_figure

_MOMENTS = 2000  # at which a path is sampled: enough for a smooth line across the figure
_MOST_LABELS = 150  # with more tasks the bars are too small for their numbers


def crane_colour(crane: int) -> str:
    return PALETTE[(crane - 1) % len(PALETTE)]


def plot(instance: Instance, solution: Solution) -> Any:
    verdict, jobs = check(instance, solution), jobs_of(instance, solution)
    end = max([1, *(job.end for job in jobs)])
    times = np.linspace(0, end, _MOMENTS)
    bays = max((task.bay for task in instance.tasks), default=1)
    figure = new_figure(11, min(10, max(4, 1.5 + 0.18 * bays)))
    axes = figure.subplots()
    for number, path in enumerate(paths(instance, jobs, times), start=1):
        axes.plot(times, path, color=crane_colour(number), linewidth=1.2, label=f"crane {number}")
    _draw_tasks(axes, jobs, len(instance.cranes), end)
    axes.axvline(end, color="black", linewidth=0.8, linestyle=":")
    broken = ", ".join(dict.fromkeys(violation.rule for violation in verdict.violations))
    title = f"This plan breaks: {broken}" if broken else f"Makespan {verdict.objective:,}"
    axes.set(title=title, xlabel="time", ylabel="bay")
    axes.yaxis.set_major_locator(MaxNLocator(nbins=25, integer=True, min_n_ticks=1))
    axes.grid(axis="y", alpha=0.2)
    axes.set_axisbelow(True)
    if len(instance.cranes) <= 20:
        figure.legend(loc="outside right upper", reverse=True, frameon=False)
    return figure


def _draw_tasks(axes: Any, jobs: list[Job], cranes: int, end: int) -> None:
    def corners(job: Job) -> list[tuple[float, float]]:
        low, high = job.bay - 0.4, job.bay + 0.4
        return [(job.start, low), (job.end, low), (job.end, high), (job.start, high)]

    few = len(jobs) <= _MOST_LABELS
    colours = [crane_colour(job.crane) if 1 <= job.crane <= cranes else "black" for job in jobs]
    bars = PolyCollection([corners(job) for job in jobs], facecolors=colours, edgecolors="white", zorder=3)
    bars.set_linewidth(0.6 if few else 0)
    axes.add_collection(bars)
    axes.autoscale_view()
    for job in jobs if few else ():
        if job.end - job.start >= 0.008 * end * len(str(job.task)):
            ink = "white" if crane_colour(job.crane) == PALETTE[0] else "black"
            middle = (job.start + job.end) / 2
            axes.text(
                middle, job.bay, job.task, ha="center", va="center_baseline", size=7, color=ink, zorder=4
            )


def paths(instance: Instance, jobs: list[Job], times: np.ndarray) -> np.ndarray:
    """The bay of each crane at `times`. It leaves at the last moment, unless another crane pushes it aside.

    A plan says where a crane is only while it works, so this is one of the ways to carry the plan out.
    """
    spacing, pace = instance.safety_margin + 1, max(instance.travel_time, 1e-9)
    routes = [[job for job in jobs if job.crane == index + 1] for index in range(len(instance.cranes))]
    found = np.empty((len(routes), len(times)))
    limit = np.full(len(times), np.inf)
    for index in reversed(range(len(routes))):
        found[index] = np.minimum(_own_path(instance.cranes[index].bay, routes[index], times, pace), limit)
        for job in routes[index]:
            time_away = np.maximum(0, np.maximum(job.start - times, times - job.end))
            limit = np.minimum(limit, job.bay + time_away / pace)
        limit = limit - spacing
    for index in range(1, len(routes)):
        found[index] = np.maximum(found[index], found[index - 1] + spacing)
    return found


def _own_path(initial_bay: int, route: list[Job], times: np.ndarray, pace: float) -> np.ndarray:
    moments, bays = [0.0], [initial_bay]
    for job in route:
        moments += [job.start - pace * abs(job.bay - bays[-1]), job.start, job.end]
        bays += [bays[-1], job.bay, job.bay]
    return np.interp(times, np.maximum.accumulate(moments), bays)
