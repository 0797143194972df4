"""The look that all figures share, and how a figure becomes a PNG and a PDF."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib import ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from PIL import Image

from pipelines.report.wording import one_line
from solvers.io.drawing import PALETTE, literal
from solvers.io.fonts import add_fallback_fonts

WIDTH = 6.5
"""Inches: the text width of a paper, so that a figure's letters keep their size there."""

# Sharp on a screen. For print there is the PDF.
_DPI = 200
# Along the longer side, so that a large plan does not swell the page.
_MOST_PIXELS = 1600
# STIX's own spacing leaves room for tall formulas, which would push a long name into the next.
_LINE_SPACING = 1.05
# 7 colours, 6 dashes and 11 markers share no factor, so a combination comes back only after 462 lines.
_COLOURS = (*PALETTE[:6], "#000000")
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.3, 1, 1.3), (9, 2), (3, 1.2, 1, 1.2, 1, 1.2))
_MARKERS = "os^Dv<P>X*h"

# Publishers refuse the Type 3 fonts that matplotlib embeds by default.
_PRINT = {"pdf.fonttype": 42}
# STIX matches a paper's text, and embedding it takes a third of the time of matplotlib's default font.
_FONT = {"font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "stix"}
_LOOK = {
    "font.size": 10,
    "axes.titlesize": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.handlelength": 3.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
}


class Picture(NamedTuple):
    png: bytes
    pdf: bytes
    preview: bytes
    """The PNG in 256 colours, which keeps the page small."""


@contextmanager
def paper_style(*, font_only: bool = False) -> Iterator[None]:
    """Make and render figures inside this. It also sets aside the user's own matplotlibrc."""
    with matplotlib.style.context(["default", _FONT, {} if font_only else _LOOK]):
        yield


def line_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Arguments of `plot` for each name. Dashes and markers differ too, so that colour is never needed."""
    return {
        name: {
            "color": _COLOURS[index % len(_COLOURS)],
            "linestyle": (0, _DASHES[index % len(_DASHES)]),
            "marker": _MARKERS[index % len(_MARKERS)],
        }
        for index, name in enumerate(dict.fromkeys(names))
    }


def label(text: object, width: int = 44) -> str:
    """A user's text, never read as mathematics, on lines of at most `width` letters."""
    lines = textwrap.wrap(one_line(text, 4 * width - 12), width)
    return "\n".join(literal(line, width) for line in lines)


def plain_log_ticks(axis: Any, low: float, high: float) -> None:
    """0.01 and 100 in place of powers of ten, with values between them where the range is short."""
    if high < 8 * low:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,), numticks=8))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(ticker.NullLocator())


def render(figure: Any) -> Picture:
    """The layout is worked out once, and serves both formats."""
    png, pdf, preview = io.BytesIO(), io.BytesIO(), io.BytesIO()
    add_fallback_fonts(figure)
    for text in figure.findobj(Text):
        if "\n" in text.get_text():
            text.set_linespacing(_LINE_SPACING)
    figure.set_dpi(min(_DPI, _MOST_PIXELS / max(figure.get_size_inches())))
    with warnings.catch_warnings(), matplotlib.rc_context(_PRINT):
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
        figure.set_layout_engine(None)
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    image.save(png, "png", dpi=(figure.dpi, figure.dpi), compress_level=2)
    few = image.quantize(256, Image.Quantize.FASTOCTREE)
    # Quantising averages the white ground with the palest edges, which would show as a grey box.
    few.putpalette([255 if level > 250 else level for level in few.getpalette() or ()])
    few.save(preview, "png")
    return Picture(png.getvalue(), pdf.getvalue(), preview.getvalue())
