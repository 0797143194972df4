"""`quaylab merge`."""

from pathlib import Path
from typing import Annotated

import typer

from quaylab.cli.campaign_options import NoReport


def merge(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR…", help="Results folders, such as shards.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The joined results folder.")],
    no_report: NoReport = False,
) -> None:
    """Join results folders into one, in which a shared run counts once and the campaign can go on."""
    import quaylab
    from quaylab.cli.summary import print_outcome

    print_outcome(quaylab.merge(*folders, out=out, report=not no_report), "copied")
