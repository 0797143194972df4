"""`quaylab data list` and `quaylab data fetch`."""

from dataclasses import asdict
from typing import Annotated

import typer

from quaylab.cli import options
from quaylab.cli.streams import print_json

data = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="List and download the public instance sets."
)


@data.command("list")
def list_sets(as_json: options.AsJson = False) -> None:
    """Show each public set, its size, source and credit, and whether it is here."""
    from pipelines import catalog
    from quaylab.cli.display import print_table

    sets = catalog.datasets()
    if as_json:
        print_json([asdict(each) for each in sets])
        return
    print_table(
        ["set", "problem", "files", "here", "source on GitHub", "credit"],
        [[s.name, s.problem, s.files, _here(s.present, s.files), s.repository, s.credit] for s in sets],
    )
    print(f"\nFiles are looked for as SET/FILE under QUAYLAB_DATA, then in {catalog.cache_folder()}.")
    print("`quaylab data fetch SET` downloads a set.")


@data.command()
def fetch(
    name: Annotated[str, typer.Argument(metavar="SET", help="A set that `quaylab data list` shows.")],
    mirror: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar="QUAYLAB_MIRROR",
            help="Download URL/REPOSITORY/COMMIT/PATH in place of GitHub's file.",
        ),
    ] = None,
) -> None:
    """Download a set from its pinned commit into the user's cache."""
    from collections import Counter

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    from pipelines import fetch as fetching

    columns = (name, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(name, total=None)
        paths = fetching.fetch(
            name, mirror, lambda done, total: bar.update(task, completed=done, total=total)
        )
    for folder, count in Counter(path.parent for path in paths).items():
        print(f"{name}: {count:,} files in {folder}, each with the catalogue's checksum.")


def _here(present: int, files: int) -> str:
    return "yes" if present == files else f"{present} of {files}" if present else "no"
