import pytest

from pipelines.report import page
from pipelines.report.figures.style import Picture
from tests.pipelines.made_up import report, run

AWKWARD = ["=1+1", "<b>bold</b>", "50%_a&b", "$x$ $\\nope{$", "_[σ] naïve 港 | ../up\n#~^"]


@pytest.fixture
def undrawn(monkeypatch):
    """Keeps each figure as it is, for tests that read its data and need no picture."""
    figures = {}
    add = page.Page.figure

    def keep(self, name, figure, caption):
        figures[name] = figure
        add(self, name, figure, caption)

    monkeypatch.setattr(page, "render", lambda figure: Picture(b"", b"", b""))
    monkeypatch.setattr(page.Page, "figure", keep)
    return figures


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A whole report in which every name and message would do harm if it were not kept as text."""
    rows = [
        run(
            config,
            instance,
            None if (place, row, seed) == (1, 0, 1) else 10.0 ** (row % 4) * (9 + place + seed),
            seed=seed,
            size=10 * (row + 1),
            seconds=1.0 + place,
            message="<script>alert(1)</script> \\input{x} @SUM(A1)",
            entry="../$entry$",
            grid={"$key$": config},
            details={"=cmd <i>": row},
            host="<u>host</u>",
        )
        for row, instance in enumerate([*AWKWARD, "-2+3", "*star"])
        for place, config in enumerate(AWKWARD)
        for seed in (0, 1)
    ]
    campaigns = [{"name": "</title><img src=x>", "note": "</pre><script>alert(2)</script>"}]
    return report(rows, tmp_path_factory.mktemp("awkward"), campaigns=campaigns)
