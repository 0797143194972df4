"""Where the presets and the catalogue are: at the top of a checkout, or inside `quaylab/` in a wheel."""

from pathlib import Path
from typing import Literal

_ROOT = Path(__file__).resolve().parent.parent


def resource(name: Literal["conf", "data"]) -> Path:
    packaged = _ROOT / "quaylab" / name
    return packaged if packaged.is_dir() else _ROOT / name
