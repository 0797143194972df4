"""The time at berth in each port, and what each crane does with it."""

from typing import Any

from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from solvers.cranes.check import jobs_of
from solvers.cranes.plot import crane_colour
from solvers.io.drawing import new_figure
from solvers.stowage_cranes.check import check, phases
from solvers.stowage_cranes.model import Instance, Solution

_WIDTH = 0.84  # of a port's column, which leaves a gap to the next
_IDLE = "#e4e4e4"  # paler than any crane
_OPACITY = {"discharge": 1.0, "load": 0.55}  # tells the phases apart within a crane's colour


def plot(instance: Instance, solution: Solution) -> Any:
    verdict = check(instance, solution)
    figure = new_figure(min(16, max(8, 3 + 0.35 * instance.ports)), 5)
    axes = figure.subplots()
    if verdict.details:
        _draw_ports(axes, instance, solution)
    broken = ", ".join(dict.fromkeys(violation.rule for violation in verdict.violations))
    summary = "Berth time {berth_time:,}, shifts {shifts:,}, instability {instability:,.1f}"
    title = f"This plan breaks: {broken}" if broken else summary.format(**verdict.details)
    axes.set(title=title, xlabel="port", ylabel="time at berth", xlim=(0.4, instance.ports + 0.6), ylim=0)
    axes.xaxis.set_major_locator(MaxNLocator(nbins=32, integer=True))
    figure.legend(handles=_legend(len(instance.cranes)), loc="outside right upper", frameon=False)
    return figure


def _draw_ports(axes: Any, instance: Instance, solution: Solution) -> None:
    """A column for each port, with a lane for each crane and a block for each bay that it works."""
    lane = _WIDTH / len(instance.cranes)
    berth_times = [0] * instance.ports
    blocks, colours = [], []
    for phase in phases(instance, solution):
        began, jobs = berth_times[phase.port - 1], jobs_of(phase.instance, phase.solution)
        for job in jobs:
            if 1 <= job.crane <= len(instance.cranes):
                left = phase.port - _WIDTH / 2 + lane * (job.crane - 1)
                low, high = began + job.start, began + job.end
                blocks.append([(left, low), (left + lane, low), (left + lane, high), (left, high)])
                colours.append((crane_colour(job.crane), _OPACITY[phase.name]))
        berth_times[phase.port - 1] += max((job.end for job in jobs), default=0)
    axes.bar(range(1, instance.ports + 1), berth_times, _WIDTH, color=_IDLE)
    axes.add_collection(PolyCollection(blocks, facecolors=colours, edgecolors="white", linewidths=0.3))


def _legend(cranes: int) -> list[Any]:
    named = range(1, cranes + 1) if cranes <= 16 else ()
    return [
        *(Patch(color=crane_colour(crane), label=f"crane {crane}") for crane in named),
        *(Patch(facecolor=("#444444", opacity), label=name) for name, opacity in _OPACITY.items()),
        Patch(color=_IDLE, label="waits or travels"),
    ]
