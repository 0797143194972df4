"""A table as LaTeX that needs only booktabs.

One too wide or too long for a page comes in blocks. Each repeats the head and the columns that say what a row
is, and all but the first say that they continue.
"""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby

from pipelines.report.tables.latex_text import escape
from pipelines.report.tables.table import FLAG, MARK, STAR, Cell, Column, Shown, spans

# Lines at \footnotesize that an article's page holds beside a table's head and its caption.
_LINES = 48
# A last block with fewer rows would be a widow.
_FEWEST_LAST = 3
# Widths are in digits, which are 4.25 pt at that size. This is 6.5 inches, the width of the figures.
_ACROSS = 110
_DIGIT_EM = 0.5
# The 8 pt between two columns.
_BETWEEN = 2
# A wider column of text wraps.
_WIDEST_TEXT = 36
# A long name over narrow columns wraps at no less than this.
_NARROWEST_HEAD = 16
# Wrapping leaves the ends of lines empty.
_FILL = 0.85
_MARKS = {STAR: "*", MARK: r"\dagger", FLAG: r"\ddagger"}
_CONTINUED = "\\noindent{\\footnotesize\\itshape (continued)}\\par\\nobreak\n"


def to_latex(table: Shown) -> str:
    body = len(table.columns[0].cells) - table.footer
    blocks = [
        _tabular(columns, rows, body) for columns in _side_by_side(table) for rows in _pages(columns, body)
    ]
    notes = "".join(
        f"\\par\\smallskip\\noindent{{\\footnotesize {_breakable(note)}\\par}}\n" for note in table.notes
    )
    opening = f"% {escape(table.caption)}\n% Needs \\usepackage{{booktabs}}.\n"
    return opening + f"\\par\\bigskip\n{_CONTINUED}".join(blocks) + notes


def _side_by_side(table: Shown) -> Iterator[list[Column]]:
    """As many columns as fit across a page, with the labels repeated and a group kept whole."""
    labels, rest = table.columns[: table.labels], table.columns[table.labels :]
    room = _ACROSS - sum(map(_width, labels))
    block: list[Column] = []
    used = 0.0
    for _, members in groupby(enumerate(rest), lambda pair: pair[1].group or pair[0]):
        group = [column for _, column in members]
        pieces = [group] if _group_width(group) <= room else [[column] for column in group]
        for piece in pieces:
            if block and used + _group_width(piece) > room:
                yield labels + block
                block, used = [], 0.0
            block, used = block + piece, used + _group_width(piece)
    yield labels + block


def _pages(columns: Sequence[Column], body: int) -> Iterator[range]:
    """Stretches of rows that fill a page. The last rows stay together, below some of the others."""
    wrapped = [column for column in columns if _wraps(column)]
    lines = [
        max((math.ceil(_length(c.cells[row].text) / (_FILL * _WIDEST_TEXT)) for c in wrapped), default=1) or 1
        for row in range(len(columns[0].cells))
    ]
    first, used, tail = 0, 0, max(0, body - _FEWEST_LAST)
    for row in range(tail + 1):
        if used and used + (sum(lines[tail:]) if row == tail else lines[row]) > _LINES:
            yield range(first, row)
            first, used = row, 0
        used += sum(lines[row : row + 1])
    yield range(first, len(lines))


@lru_cache(maxsize=4096)
def _length(text: str) -> float:
    """Roughly, in digits. A letter that pdfLaTeX lacks takes the room of its code point."""
    wide = sum(letter.isupper() or letter in "mw=+%&@#" for letter in text)
    narrow = sum(letter in " .,:;'()[]fijlrt-" for letter in text)
    return len(text) + 0.55 * wide - 0.25 * narrow + 8 * escape(text).count("{[}U+")


def _natural_width(column: Column) -> float:
    if column.numeric:
        bold = any(cell.best for cell in column.cells)
        return max([(1 + 0.15 * bold) * column.width, *map(_length, column.title.split())])
    return max(map(_length, [column.title, *(cell.text for cell in column.cells)]))


def _wraps(column: Column) -> bool:
    return not column.numeric and _natural_width(column) > _WIDEST_TEXT


def _width(column: Column) -> float:
    """With the space between columns."""
    return min(_natural_width(column), _WIDEST_TEXT) + _BETWEEN


def _group_width(group: Sequence[Column]) -> float:
    return max(sum(map(_width, group)), min(_length(group[0].group), _NARROWEST_HEAD) + _BETWEEN)


def _tabular(columns: Sequence[Column], rows: range, body: int) -> str:
    cells = [_cells(column, rows) for column in columns]
    lines = [" & ".join(row) + r" \\" for row in zip(*cells, strict=True)]
    if body in rows:
        lines.insert(body - rows.start, r"\midrule")
    alignment = "".join("r" if column.numeric else "l" for column in columns)
    return "\n".join(
        [
            f"\\noindent{{\\footnotesize\\tabcolsep=4pt\\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            *_groups(columns),
            " & ".join(map(_title, columns)) + r" \\",
            r"\midrule",
            *lines,
            r"\bottomrule",
            "\\end{tabular}}\n",
        ]
    )


def _title(column: Column) -> str:
    """Over narrow numbers, a title is stacked word by word."""
    words = column.title.split()
    if not column.numeric or len(column.title) <= column.width:
        return escape(column.title)
    return r"\shortstack[r]{" + r"\\".join(rf"\strut {escape(word)}" for word in words) + "}"


def _groups(columns: Sequence[Column]) -> list[str]:
    heads, rules, first = [], [], 0
    for group, span in spans(columns):
        room = _group_width(columns[first : first + span]) - _BETWEEN
        text = escape(group) if _length(group) <= room else _box(group, room, "b", "centering")
        heads.append(f"\\multicolumn{{{span}}}{{c}}{{{text}}}")
        if group:
            rules.append(f"\\cmidrule(lr){{{first + 1}-{first + span}}}")
        first += span
    return [" & ".join(heads) + r" \\", " ".join(rules)] if heads else []


def _cells(column: Column, rows: range) -> list[str]:
    cells = column.cells[rows.start : rows.stop]
    if _wraps(column):
        return [_box(cell.text, _WIDEST_TEXT, "t", "raggedright") for cell in cells]
    return [_cell(cell, column.numeric) for cell in cells]


def _cell(cell: Cell, numeric: bool) -> str:
    text = f"$-${escape(cell.text[1:])}" if numeric and cell.text.startswith("-") else escape(cell.text)
    marks = "".join(_MARKS[mark] for mark in cell.marks)
    return (f"\\textbf{{{text}}}" if cell.best else text) + (f"\\rlap{{$^{{{marks}}}$}}" if marks else "")


def _box(text: str, width: float, place: str, alignment: str) -> str:
    return f"\\parbox[{place}]{{{width * _DIGIT_EM:.1f}em}}{{\\{alignment}\\strut {_breakable(text)}\\strut}}"


def _breakable(text: str) -> str:
    """A name too long for a line may break after an underscore or a slash, and failing that anywhere."""
    pieces = [
        r"\allowbreak{}".join(map(escape, re.findall(r"[^_/\u0500-\U0010ffff]{1,14}[_/]*|.", word)))
        if _length(word) > _NARROWEST_HEAD
        else escape(word)
        for word in text.split(" ")
    ]
    return " ".join(pieces)
