"""Letters that a figure's font lacks, such as Chinese ones, from any font of the machine that has them."""

from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

# The version of the table `maxp` in a font with TrueType outlines. PostScript outlines have 0.5.
_TRUETYPE = (1, 0)


def add_fallback_fonts(figure: Any) -> None:
    """Call it before the figure is drawn. A letter that no font has stays a box."""
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            families = list(text.get_fontfamily())
            for letter in dict.fromkeys(text.get_text()):
                if letter.isprintable() and not any(_has(family, letter) for family in families):
                    families += _family_with(letter)
            text.set_fontfamily(families)


@cache
def _has(family: str, letter: str) -> bool:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return bool(font_manager.get_font(path).get_char_index(ord(letter)))


@cache
def _family_with(letter: str) -> list[str]:
    for path, letters in _system_fonts():
        if ord(letter) in letters:
            # matplotlib lists the fonts once, and so misses any that was installed later.
            font_manager.fontManager.addfont(path)
            if _has(family := FT2Font(path).family_name, letter):
                return [family]
    return []


@cache
def _system_fonts() -> list[tuple[str, frozenset[int]]]:
    """Each font with its letters. TrueType outlines come first, since every PDF reader takes them."""
    fonts = []
    for path in sorted(font_manager.findSystemFonts()):
        try:
            font = FT2Font(path)
            if font.scalable and "lastresort" not in Path(path).name.lower():
                outlines = font.get_sfnt_table("maxp") or {}
                fonts.append((outlines.get("version") != _TRUETYPE, path, frozenset(font.get_charmap())))
        except (OSError, RuntimeError, ValueError):
            continue
    return [(path, letters) for _, path, letters in sorted(fonts, key=lambda font: font[:2])]
