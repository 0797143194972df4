"""Names and messages stay text in every format."""

import csv
import os
import subprocess

import pandas as pd
import pytest
from markdown_it import MarkdownIt

from pipelines.report.figures.style import paper_style, render
from pipelines.report.tables.latex import to_latex
from pipelines.report.tables.latex_text import escape
from pipelines.report.tables.table import Table, show
from solvers.io.drawing import new_figure
from tests.pipelines.made_up import printed, report, require, run

PREAMBLE = r"\documentclass{article}\usepackage[margin=1in]{geometry}\usepackage{booktabs}"


def compile_latex(folder, body):
    source = f"{PREAMBLE}\n\\begin{{document}}\n{body}\n\\end{{document}}"
    (folder / "paper.tex").write_text(source, encoding="utf-8")
    command = [
        require("pdflatex"),
        "-halt-on-error",
        "-interaction=nonstopmode",
        "-no-shell-escape",
        "paper.tex",
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def test_in_the_page(awkward):
    assert not awkward.tags & {"b", "i", "u"}
    for text in (
        "<b>bold</b>",
        "50%_a&b",
        "<script>alert(1)</script>",
        "</title><img src=x>",
        "alert(2)</script>",
    ):
        assert text in awkward.text


def test_in_csv_cells(awkward):
    cells = set()
    for path in awkward.folder.glob("tables/*.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            cells |= {cell for row in csv.reader(file) for cell in row}
    assert {"'=1+1", "'=1+1: mean", "'-2+3", "'=cmd <i>", "50%_a&b"} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]


def test_in_markdown(awkward):
    text = (awkward.folder / "tables/berth-summary.md").read_text(encoding="utf-8")
    html = MarkdownIt().enable("table").render(text)
    for cell in ("&lt;b&gt;bold&lt;/b&gt;", "50%_a&amp;b", "$x$ $\\nope{$", "_[σ] naïve 港 | ../up #~^"):
        assert f">{cell}</td>" in html


def test_in_figures_and_their_file_names(awkward):
    assert "berth-grid-entry-key" in awkward.figures
    for name in awkward.figures:
        assert (awkward.folder / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
        pdf = (awkward.folder / f"figures/{name}.pdf").read_bytes()
        assert pdf.startswith(b"%PDF")
        assert b"/Type3" not in pdf


def test_every_latex_table_compiles(awkward, tmp_path):
    tables = [path.read_text(encoding="utf-8") for path in sorted(awkward.folder.glob("tables/*.tex"))]
    assert len(tables) >= 7
    assert all("\\toprule" in table for table in tables)
    compile_latex(tmp_path, "\n".join(tables))


def test_latex_sets_each_letter_as_itself(tmp_path):
    assert escape("50%_a&b $x$ é σ 港") == r"50\%\_a\&b \$x\$ \'{e} $\sigma$ {[}U+6E2F]"
    compile_latex(tmp_path, "\n\n".join(escape(chr(code)) for code in range(0x500)))


def test_a_latex_table_too_large_for_a_page_is_split_to_fit(tmp_path):
    columns = {"instance": [f"instance-{row}" for row in range(130)]} | {
        f"c{at}": 12345.6 for at in range(30)
    }
    text = to_latex(show(Table("large", "caption", pd.DataFrame(columns)), 10_000))
    assert text.count("12345.6") == 130 * 30
    assert "Overfull" not in compile_latex(tmp_path, text)


def test_a_papers_table_with_long_names_breaks_within_the_text_width(tmp_path, undrawn):
    names = ["large-neighbourhood-search destroy=0.25 repair=regret_insertion", "港口调度算法", "W" * 50]
    rows = [
        run(
            name,
            f"instance_Gen_Meisel2009_10m_{at}.dat",
            12345.5 + at * place,
            seed=seed,
            instance_id=f"i{at}",
        )
        for at in range(60)
        for place, name in enumerate(names)
        for seed in (0, 1)
    ]
    paper = printed("Smith 2019", [{"objective": 12345.5, "starred": True}] * 60)
    report(rows, tmp_path, published=paper, campaigns=[{"baseline": "Smith 2019"}])
    tables = {path.stem: path.read_text(encoding="utf-8") for path in tmp_path.glob("tables/*.tex")}
    text = tables["berth-by-instance"]
    blocks = text.count(r"\toprule")
    assert text.count("(continued)") == blocks - 1
    assert text.count("\nWins & ") == blocks / 2 > 1
    assert "Overfull" not in compile_latex(tmp_path, "\n".join(tables.values()))


def test_a_figure_takes_chinese_letters_from_another_font():
    if not subprocess.check_output([require("fc-list"), ":lang=zh"]) and not os.environ.get("CI"):
        pytest.skip("no font with Chinese letters is installed")

    def drawn(text):
        with paper_style():
            figure = new_figure(1, 0.5)
            figure.text(0.1, 0.3, text)
            return render(figure).png

    # Without their font, both would be the same box.
    assert drawn("港") != drawn("口")
