"""`quaylab ui`."""

import sys
from contextlib import suppress
from typing import Annotated

import typer

from quaylab.cli.campaign_options import ResultsFolder
from quaylab.cli.streams import tell


def ui(
    folder: ResultsFolder,
    port: Annotated[int, typer.Option(metavar="N", min=1, max=65535, help="The port, on loopback.")] = 5000,
) -> None:
    """Open the MLflow UI on the runs of a results folder."""
    from pipelines.errors import PipelineError
    from pipelines.store.folder import Folder
    from pipelines.tracking.mirror import Mirror, sync
    from pipelines.tracking.ui import HOST, require_free, serve
    from pipelines.tracking.uri import DATABASE
    from quaylab.cli.progress import shown_progress

    results = Folder(folder.expanduser())
    name = str(results.description().get("name"))
    require_free(port)
    if not Mirror(results, name, None).is_current():
        try:
            with shown_progress() as progress:
                mirror = sync(results, None, progress, all_files=False)
            for notice in mirror.notices:
                tell(f"Note: {notice}")
        except PipelineError as error:
            # A campaign that is running keeps the mirror itself.
            if not (results / DATABASE).is_file():
                raise
            tell(f"Note: {error}")
    tell("Starting MLflow…")
    with suppress(KeyboardInterrupt):
        serve(results, port, lambda found: _announce(found.summary, found.runs, f"http://{HOST}:{port}"))


def _announce(summary: str | None, runs: str | None, home: str) -> None:
    """Each address ends its line, so that a terminal takes no full stop for a part of it."""
    first = summary or runs or home
    lines = [f"The MLflow UI is at {first}"]
    if summary and runs:
        lines.append(f"The single runs are at {runs}")
    print(*lines, "Ctrl-C stops it.", sep="\n", flush=True)
    if sys.stdout.isatty():
        typer.launch(first)
