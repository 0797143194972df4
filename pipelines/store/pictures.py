"""Pictures of best plans, for problems whose code is not there when the folder is read.

They are PNG, which unlike SVG or PDF cannot hold a script.
"""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pipelines.store.disk import writing
from pipelines.store.folder import Folder
from solvers.io.writing import atomic

_FOLDER = "pictures"
# As sharp as the report's other figures on a screen, at about 50 kB each.
_DPI = 150
_RUN_ID = re.compile(r"[0-9a-f]+")


def keep_picture(folder: Folder, run_id: str, figure: Any) -> None:
    _write(folder, run_id, as_png(figure))


def as_png(figure: Any) -> bytes:
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=_DPI, facecolor="white")
    return drawn.getvalue()


def pictures(folders: Iterable[Folder]) -> dict[str, Path]:
    """By the id of the run whose plan it shows."""
    found = (path for folder in folders for path in sorted((folder / _FOLDER).glob("*.png")))
    return {path.stem: path for path in found if _RUN_ID.fullmatch(path.stem)}


def copy_pictures(source: Folder, target: Folder) -> None:
    """A folder may come from anyone, and a link in it must not bring some other file into `target`."""
    for run_id, path in pictures([source]).items():
        if path.is_file() and source.root.resolve() in path.resolve().parents:
            _write(target, run_id, path.read_bytes())


def as_figure(path: Path) -> Any:
    """A matplotlib figure of the picture's own size. Raises `ValueError` for one that is damaged."""
    from matplotlib.figure import Figure
    from PIL import Image

    try:
        with Image.open(path, formats=["PNG"]) as stored:
            image = stored.convert("RGB")
    except (OSError, SyntaxError, Image.DecompressionBombError):
        raise ValueError(f"{_FOLDER}/{path.name} is damaged") from None
    figure = Figure(figsize=(image.width / _DPI, image.height / _DPI))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.imshow(image, aspect="auto")
    axes.set_axis_off()
    return figure


def _write(folder: Folder, run_id: str, content: bytes) -> None:
    with writing(folder / f"{_FOLDER}/{run_id}.png") as path, atomic(path) as temporary:
        temporary.write_bytes(content)
