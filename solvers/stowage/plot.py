"""The bays as the ship leaves each port, coloured by destination."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from solvers.core.errors import InputError
from solvers.io.drawing import PALETTE, new_figure
from solvers.stowage.check import inspect
from solvers.stowage.model import Call, Solution, Voyage

_WIDTH = 11.0  # inches for a row of panels
_LARGEST_CELL = 0.34  # inches, so that a tiny ship does not fill the page
_LEAST_HEIGHT = 0.45  # inches of a panel, so that the tiers of a wide ship can be seen
_MOST_HEIGHT = 3.0  # inches of a panel, so that tall stacks leave room for the other ports
_TITLE_HEIGHT = 0.5  # inches above each panel
_MOST_PANELS = 40  # more would make the figure too long to read
_MOST_NAMED_BAYS = 20  # the names of more would overlap
_EMPTY = "#EFEFEF"  # a free slot, paler than any destination
_LUMA = (0.3, 0.59, 0.11, 0)  # the brightness of red, green, blue and alpha, to choose a label's ink
_MARK: dict[str, Any] = {"marker": "X", "color": "black"}


def plot(instance: Voyage, solution: Solution) -> Any:
    violations, details = inspect(instance, solution.calls)
    if not details:
        raise InputError(f"the plan cannot be drawn: {violations[0].message}")
    title = (
        f"Shifts: {details['shifts']:,}   Moves: {details['moves']:,}   "
        f"Instability: {details['instability']:,.2f}"
    )
    return draw(instance, solution.calls, title)


def draw(voyage: Voyage, calls: Sequence[Call], title: str) -> Any:
    """A panel for each departure, with the bays side by side. A long voyage shows an even sample of them."""
    legs = range(0, voyage.ports - 1, math.ceil((voyage.ports - 1) / _MOST_PANELS))
    across = voyage.bays * (voyage.stacks + 1) - 1
    cell = min(_LARGEST_CELL, _WIDTH / across, _MOST_HEIGHT / voyage.tiers)
    width, height = max(1.5, cell * across + 0.6), max(_LEAST_HEIGHT, cell * voyage.tiers)
    columns = max(1, min(len(legs), int(_WIDTH / width)))
    rows = math.ceil(len(legs) / columns)
    figure = new_figure(max(6.0, columns * width + 0.4), rows * (height + _TITLE_HEIGHT) + 1.7)
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    figure.get_layout_engine().set(w_pad=0.2, h_pad=0.06)
    scale = _colour_scale(voyage.ports)
    for panel in panels:
        panel.set_axis_off()
    for panel, leg in zip(panels, legs, strict=False):
        _draw_departure(panel, voyage, calls[leg], calls[leg + 1], scale, cell)
        panel.set_aspect("equal" if cell * voyage.tiers >= _LEAST_HEIGHT else "auto")
        _name_bays(panel, voyage)
    sample = f"\n{len(legs)} of {voyage.ports - 1} departures" if legs.step > 1 else ""
    figure.suptitle(title + sample)
    _draw_key(figure, panels, scale)
    return figure


def _colour_scale(ports: int) -> ScalarMappable:
    count = ports - 1
    colours = PALETTE[:count] if count <= len(PALETTE) else colormaps["turbo"](np.linspace(0.08, 0.95, count))
    palette = ListedColormap(colours).with_extremes(under=_EMPTY, bad=(1, 1, 1, 0))
    return ScalarMappable(BoundaryNorm(np.arange(1.5, ports + 1), count), palette)


def _draw_departure(
    panel: Any, voyage: Voyage, call: Call, following: Call, scale: ScalarMappable, cell: float
) -> None:
    grid, shifted = _grid(voyage, call, following)
    tiers, across = grid.shape
    if cell > 0.1:
        panel.pcolormesh(grid, cmap=scale.cmap, norm=scale.norm, edgecolors="white", linewidth=0.6)
    else:
        placing = {"origin": "lower", "extent": (0, across, 0, tiers), "interpolation": "nearest"}
        panel.imshow(grid, cmap=scale.cmap, norm=scale.norm, **placing)
    numbered = cell > 0.2 and grid.size * min(voyage.ports, _MOST_PANELS) < 3_000
    for tier, column in np.argwhere(grid > 0) if numbered else ():
        label = f"{grid[tier, column]:.0f}"
        ink = "black" if np.dot(scale.to_rgba(grid[tier, column]), _LUMA) > 0.45 else "white"
        panel.text(column + 0.45, tier + 0.4, label, ha="center", va="center", size=26 * cell, color=ink)
    up, along = np.nonzero(shifted)
    offset, points = (0.78, 30 * cell) if numbered else (0.5, max(4.0, 65 * cell))
    rim = 0.5 if cell > 0.1 else 0.0
    panel.scatter(along + offset, up + offset, s=points**2, edgecolors="white", linewidths=rim, **_MARK)
    marked = f", {len(up):,} to shift" if len(up) else ""
    panel.set_title(f"leaving {call.port}{marked}", fontsize=9, loc="left", pad=3)


def _name_bays(panel: Any, voyage: Voyage) -> None:
    for bay in range(voyage.bays) if 1 < voyage.bays <= _MOST_NAMED_BAYS else ():
        foot = (bay * (voyage.stacks + 1) + voyage.stacks / 2, 0)
        style = {"ha": "center", "va": "top", "size": 7, "color": "dimgrey", "annotation_clip": False}
        panel.annotate(f"bay {bay + 1}", foot, (0, -2), textcoords="offset points", **style)


def _grid(voyage: Voyage, call: Call, following: Call) -> tuple[np.ndarray, np.ndarray]:
    """Destinations by [tier, column], with a gap between bays; and those that the next port shifts."""
    grid = np.zeros((voyage.tiers, voyage.bays, voyage.stacks + 1))
    grid[:, :, -1] = np.nan
    kept = np.zeros(grid.shape[1:])
    for bay, stacks in enumerate(call.layout):
        kept[bay, :-1] = following.kept[bay]
        for stack, destinations in enumerate(stacks):
            grid[: len(destinations), bay, stack] = destinations[: voyage.tiers]
    shifted = (np.arange(voyage.tiers)[:, None, None] >= kept) & (grid > following.port)
    return grid.reshape(voyage.tiers, -1)[:, :-1], shifted.reshape(voyage.tiers, -1)[:, :-1]


def _draw_key(figure: Any, panels: np.ndarray, scale: ScalarMappable) -> None:
    ticks = MaxNLocator(nbins=15, integer=True, min_n_ticks=1)
    pad = 0.15 / figure.get_figheight()
    bar = figure.colorbar(scale, ax=panels, location="bottom", aspect=50, shrink=0.8, pad=pad, ticks=ticks)
    bar.set_label("destination")
    bar.minorticks_off()
    mark = Line2D([], [], linestyle="", label="shifted at the next port", **_MARK)
    figure.legend(handles=[mark], loc="outside lower center", frameon=False)
