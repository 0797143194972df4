"""What a finished campaign hands back."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.campaign.identity import digest
from pipelines.execution.environment import build
from pipelines.progress import Listener, Progress
from pipelines.store import parts
from pipelines.store.folder import Folder, writing
from pipelines.store.tables import MANIFEST_FILE

if TYPE_CHECKING:
    from pandas import DataFrame

    from pipelines.store.results import Results


@dataclass(frozen=True)
class Outcome:
    """It also serves as the path of its folder. `made` counts the runs that were not stored before."""

    name: str
    folder: Path
    runs: "DataFrame" = field(repr=False)
    made: int
    report: Path | None
    notices: list[str]

    def __fspath__(self) -> str:
        return os.fspath(self.folder)

    @property
    def ok(self) -> bool:
        """Whether no run is `invalid` or an `error`."""
        return not self.runs["status"].isin(["invalid", "error"]).any()

    @cached_property
    def contradictions(self) -> list[str]:
        from pipelines.store.audit import contradictions

        return contradictions(self.runs)


def current_report(folder: Folder, results: "Results", listener: Listener) -> Path:
    """The page of the folder's report, which is written again only if something has changed."""
    stamp = digest([parts.fingerprint(folder, MANIFEST_FILE, "campaign.yaml"), build()])
    page = folder / "report/index.html"
    if not (page.is_file() and folder.is_current("report", stamp)):
        listener(Progress("Writing the report"))
        from pipelines.report.build import write_report

        with writing(page.parent):
            write_report(results, page.parent)
        folder.mark_current("report", stamp)
    return page
