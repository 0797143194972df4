"""`quaylab export`."""

from pathlib import Path
from typing import Annotated

import typer

from quaylab.cli.campaign_options import ResultsFolder
from quaylab.cli.streams import printable


def export(
    folder: ResultsFolder,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .tsv, .xlsx or .parquet file.")],
) -> None:
    """Write the runs as one table, with a column for each parameter and each number of details."""
    from quaylab import folders

    rows, columns = folders.export(folder, out).shape
    print(f"{printable(out)}: {rows:,} run{'s' * (rows != 1)}, {columns:,} columns.")
