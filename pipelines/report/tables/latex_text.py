"""Text as LaTeX that needs no package."""

import re
import unicodedata
from functools import cache

from pipelines.report.wording import one_line

_SYMBOLS = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    # At the start of a row, these would be read as part of the \\ before it.
    "[": "{[}",
    "*": "{*}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "’": "'",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "…": r"\dots{}",
    "×": r"$\times$",
    "±": r"$\pm$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "µ": r"$\mu$",
    "λ": r"$\lambda$",
    "Λ": r"$\Lambda$",
}
_LETTERS = dict(zip("ßøØæÆœŒłŁı", ("ss", "o", "O", "ae", "AE", "oe", "OE", "l", "L", "i"), strict=True))
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΥΦΨΩ"
_PLAIN = re.compile(r"[A-Za-z0-9 .,=]*")


def escape(text: str) -> str:
    """A letter that pdfLaTeX cannot set without further packages is written as its code point."""
    if _PLAIN.fullmatch(text):
        return text
    letters = "".join(map(_letter, unicodedata.normalize("NFC", one_line(text, 2000))))
    return re.sub("-(?=-)", "-{}", letters)


@cache
def _letter(letter: str) -> str:
    if letter in _SYMBOLS or letter.isascii():
        return _SYMBOLS.get(letter, letter)
    if letter in _LETTERS:
        return f"\\{_LETTERS[letter]}{{}}"
    if letter in _GREEK:
        name = unicodedata.name(letter).split()[-1]
        return f"$\\{name.capitalize() if letter.isupper() else name.lower()}$"
    parts = unicodedata.normalize("NFD", letter)
    base, accent = parts[0], parts[1:]
    if base.isascii() and base.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{base}}}"
    return f"{{[}}U+{ord(letter):04X}]"
