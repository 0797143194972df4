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
    from pipelines.tracking.ui import require_free, serve
    from pipelines.tracking.uri import DATABASE
    from quaylab.cli.progress import shown_progress

    results = Folder(folder.expanduser())
    name = str(results.description().get("name"))
    require_free(port)
    if not Mirror(results, name, None).is_current():
        try:
            with shown_progress() as progress:
                sync(results, None, progress)
        except PipelineError as error:
            # A campaign that is running keeps the mirror itself.
            if not (results / DATABASE).is_file():
                raise
            tell(f"Note: {error}")
    tell("Starting MLflow…")
    with suppress(KeyboardInterrupt):
        serve(results, port, _announce)


def _announce(address: str) -> None:
    print(f"The MLflow UI is at {address}. Ctrl-C stops it.", flush=True)
    if sys.stdout.isatty():
        typer.launch(address)
