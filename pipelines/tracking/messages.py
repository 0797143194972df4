"""Everything that passes between a driver and its copier, or its UI's server.

    driver → copier   Begin, once; then perhaps Review, and at last Finish
    copier → driver   Copying, Preparing and Failed at any time; Done, once, after Finish
    driver → server   Serve, once

Messages are pickled. Both ends always run the same source, so their form may change between releases.
"""

from pathlib import Path
from typing import NamedTuple


class Begin(NamedTuple):
    """Keep the experiment `name` up to date with the folder `root`.

    No `uri` means the folder's own store. Where it works `beside_runs`, it gives way to them.
    """

    root: Path
    name: str
    uri: str | None
    beside_runs: bool = False


class Review(NamedTuple):
    """The last run is stored, so the work on the summary need not wait for the report."""


class Finish(NamedTuple):
    """Copy what is left, and end. Without `all_files`, pictures and logs in great numbers are left out."""

    all_files: bool


class Copying(NamedTuple):
    """The store is being asked, so silence from now on is its doing. `left` counts runs, where known."""

    left: int | None = None


class Preparing(NamedTuple):
    """The copier is at work by itself, so silence from now on is not the store's doing."""

    what: str


class Failed(NamedTuple):
    """A try failed. If the store was `refused`, `cause` says what to do, and trying again will not help."""

    cause: str
    refused: bool


class Done(NamedTuple):
    """Every run is in the store. `notices` say what else is not, each as the end of "The mirror …"."""

    notices: list[str]
    all_files: bool


class Serve(NamedTuple):
    """Serve the UI for the folder `root`."""

    root: Path
    port: int


class Refusal(Exception):
    """We will not write to this store as it is. The text says why, and what to do."""


ToCopier = Begin | Review | Finish
FromCopier = Copying | Preparing | Failed | Done
