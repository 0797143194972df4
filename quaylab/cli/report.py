"""`quaylab report`."""

from pathlib import Path
from typing import Annotated

import typer

from quaylab.cli.streams import printable


def report(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR…", help="One results folder, or several.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where it goes. Default: report/ in the first folder.")
    ] = None,
    all_versions: Annotated[
        bool, typer.Option("--all-versions", help="Also show earlier versions of your own methods, by date.")
    ] = False,
) -> None:
    """Write the report of results folders, counting a shared run once."""
    from quaylab import campaigns

    print(printable(campaigns.report(*folders, out=out, all_versions=all_versions)))
