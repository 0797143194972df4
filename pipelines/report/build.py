"""A campaign's report, from its tables alone."""

from pathlib import Path

from pipelines.report.page import Page
from pipelines.report.summary import summarise
from pipelines.report.tables.table import Table
from pipelines.store.results import Results


def write_report(results: Results, out: Path) -> Path:
    page = Page(out, " + ".join(str(campaign.get("name")) for campaign in results.campaigns))
    page.table(Table("summary", "Summary by configuration", summarise(results.runs)))
    return page.write()
