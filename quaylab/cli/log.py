"""`quaylab log`."""

import re
from typing import Annotated

import typer

from quaylab.cli.campaign_options import ResultsFolder
from quaylab.cli.streams import printable, tell

_COLOURS = re.compile(r"\x1b\[[0-9;]*m")


def log(
    folder: ResultsFolder,
    run_id: Annotated[str, typer.Argument(metavar="RUN", help="A run's id, or any unique start of it.")],
) -> None:
    """Print a run's output and its whole traceback."""
    from pipelines.store.folder import Folder
    from pipelines.store.logs import read_log
    from pipelines.store.lookup import find_row

    source = Folder(folder.expanduser())
    row = find_row(source, run_id)
    tell(f"Run {row['run_id']}: {row['config']} on {row['instance']}, seed {row['seed']}: {row['status']}")
    text = read_log(source, row)
    if not text:
        tell("It has no stored output.")
    lines = re.sub(r"\r\n?", "\n", _COLOURS.sub("", text))
    print("\t".join(map(printable, lines.split("\t"))), end="")
