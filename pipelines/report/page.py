"""A page that works offline as one file. Its tables and figures are also written beside it."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2

from pipelines.report.figures.style import line_styles, render
from pipelines.report.files import PAGE, Files
from pipelines.report.marks import Marks
from pipelines.report.tables.latex import to_latex
from pipelines.report.tables.plain import to_csv, to_markdown
from pipelines.report.tables.table import Table, show, spans
from solvers.core.version import VERSION

# A table with more cells makes the page slow to open and to sort. Its CSV file has them all.
MOST_CELLS = 60_000


class Page:
    """Blocks appear in the order in which they are added. All text is escaped.

    `styles` has the look of each configuration's line, which is the same in every figure. `marks` are
    those of the present section's configurations, and go into each table that names one.
    """

    def __init__(
        self,
        out: Path,
        title: str,
        subtitle: str = "",
        most_cells: int = MOST_CELLS,
        configs: Iterable[str] = (),
    ) -> None:
        self.styles = line_styles(configs)
        self.marks = Marks()
        self._files = Files(Path(out))
        self._title, self._subtitle, self._most_cells = title, subtitle, most_cells
        self._blocks: list[dict[str, Any]] = []

    def section(self, title: str) -> None:
        self._add("section", text=title)

    def heading(self, title: str) -> None:
        self._add("heading", text=title)

    def finding(self, paragraphs: Iterable[str]) -> None:
        self._add("finding", items=list(paragraphs))

    def attention(self, items: Iterable[str], *, grave: bool = False) -> None:
        """Adds nothing where there are no items."""
        if listed := list(items):
            self._add("attention", items=listed, grave=grave)

    def text(self, text: str) -> None:
        self._add("text", text=text)

    def left_out(self, what: str, why: str) -> None:
        self._add("left-out", text=f"Left out: {what}, since {why}.")

    def code(self, title: str, text: str) -> None:
        self._add("code", title=title, text=text)

    def table(self, table: Table, *, folded: bool = False) -> None:
        table = self.marks.applied(table)
        stem, shown = self._files.stem("tables", table.name), show(table, self._most_cells)
        self._files.write(f"{stem}.csv", to_csv(table.frame))
        self._files.write(f"{stem}.md", to_markdown(shown))
        self._files.write(f"{stem}.tex", to_latex(shown))
        self._add("table", stem=stem, table=shown, spans=spans(shown.columns), folded=folded)

    def figure(self, name: str, figure: Any, caption: str) -> None:
        picture = render(figure)
        stem = self._files.stem("figures", name)
        self._files.write(f"{stem}.png", picture.png)
        self._files.write(f"{stem}.pdf", picture.pdf)
        data = base64.b64encode(picture.preview).decode()
        self._add("figure", stem=stem, data=data, inches=figure.get_figwidth(), text=caption)

    def write(self) -> Path:
        """Write `index.html`, and remove the tables and figures that only an earlier report had."""
        templates = jinja2.Environment(
            loader=jinja2.PackageLoader("pipelines.report"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        html = templates.get_template("page.html").render(
            title=self._title,
            subtitle=self._subtitle,
            blocks=self._blocks,
            version=VERSION,
            names=list(self.styles),
        )
        self._files.write(PAGE, html)
        self._files.remove_stale()
        return self._files.root / PAGE

    def _add(self, kind: str, **content: Any) -> None:
        self._blocks.append({"kind": kind, "id": f"part-{len(self._blocks)}", **content})
