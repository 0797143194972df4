"""A table as LaTeX that needs only booktabs. One too wide or too long for a page comes in several blocks."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby

from pipelines.report.tables.table import Cell, Column, Shown, spans
from pipelines.report.wording import one_line

# What a page holds at \footnotesize, in rows and in letters.
_ROWS = 40
_LETTERS_ACROSS = 108
# Letters. A wider column of text wraps.
_WIDEST_TEXT = 36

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


def to_latex(table: Shown) -> str:
    height = len(table.columns[0].cells)
    blocks = [
        _tabular(columns, slice(first, first + _ROWS))
        for columns in _side_by_side(table)
        for first in range(0, max(height, 1), _ROWS)
    ]
    notes = "".join(
        f"\\par\\smallskip\\noindent{{\\footnotesize {escape(note)}\\par}}\n" for note in table.notes
    )
    opening = f"% {escape(table.caption)}\n% Needs \\usepackage{{booktabs}}.\n"
    return opening + "\\par\\medskip\n".join(blocks) + notes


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


def _side_by_side(table: Shown) -> Iterator[list[Column]]:
    """As many columns as fit across a page, with the labels repeated and a group kept whole."""
    labels, rest = table.columns[: table.labels], table.columns[table.labels :]
    block: list[Column] = []
    used = 0
    for _, members in groupby(enumerate(rest), lambda pair: pair[1].group or pair[0]):
        group = [column for _, column in members]
        width = max(sum(map(_width, group)), len(group[0].group))
        if block and sum(map(_width, labels)) + used + width > _LETTERS_ACROSS:
            yield labels + block
            block, used = [], 0
        block, used = block + group, used + width
    yield labels + block


def _width(column: Column) -> int:
    """With the space between columns."""
    return min(column.width, _WIDEST_TEXT) + 2


def _tabular(columns: Sequence[Column], rows: slice) -> str:
    cells = [[_cell(cell, column.numeric) for cell in column.cells[rows]] for column in columns]
    lines = [
        f"\\noindent{{\\footnotesize\\tabcolsep=4pt\\begin{{tabular}}{{{''.join(map(_alignment, columns))}}}",
        r"\toprule",
        *_groups(columns),
        " & ".join(map(_title, columns)) + r" \\",
        r"\midrule",
        *(" & ".join(row) + r" \\" for row in zip(*cells, strict=True)),
        r"\bottomrule",
        r"\end{tabular}}",
    ]
    return "\n".join(lines) + "\n"


def _alignment(column: Column) -> str:
    if column.numeric:
        return "r"
    return f"p{{{_WIDEST_TEXT // 2}em}}" if column.width > _WIDEST_TEXT else "l"


def _title(column: Column) -> str:
    """Over narrow numbers, a title is stacked word by word."""
    words = column.title.split()
    if not column.numeric or len(column.title) <= column.width:
        return escape(column.title)
    return r"\shortstack[r]{" + r"\\".join(rf"\strut {escape(word)}" for word in words) + "}"


def _groups(columns: Sequence[Column]) -> list[str]:
    heads, rules, first = [], [], 1
    for group, width in spans(columns):
        heads.append(f"\\multicolumn{{{width}}}{{c}}{{{escape(group)}}}")
        if group:
            rules.append(f"\\cmidrule(lr){{{first}-{first + width - 1}}}")
        first += width
    return [" & ".join(heads) + r" \\", " ".join(rules)] if heads else []


def _cell(cell: Cell, numeric: bool) -> str:
    text = f"$-${escape(cell.text[1:])}" if numeric and cell.text.startswith("-") else escape(cell.text)
    return (f"\\textbf{{{text}}}" if cell.best else text) + (r"\rlap{$^\dagger$}" if cell.marked else "")
