"""`quaylab init`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from pipelines.resources import resource
from quaylab.cli.streams import printable
from solvers.core.errors import InputError

_FILES = ("campaign.yaml", "mine.py")


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="Where to write it; by default, here.", show_default=False)
    ] = Path(),
) -> None:
    """Write a campaign that runs at once, to edit from there."""
    folder = folder.expanduser()
    for name in _FILES:
        if os.path.lexists(folder / name):
            raise InputError(
                "is there already, so nothing was written; name another folder", file=folder / name
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in _FILES:
            (folder / name).write_bytes((resource("conf") / "starter" / name).read_bytes())
    except FileExistsError:
        raise InputError("is a file, and a campaign needs a folder", file=folder) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=folder) from None
    campaign, method = (str(folder / name) for name in _FILES)
    print(f"Wrote {printable(campaign)} and {printable(method)}. To run them:")
    print(f"  quaylab run {printable(shlex.quote(campaign))}")
