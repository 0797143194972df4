"""Arguments and options of the commands that work on results folders."""

from pathlib import Path
from typing import Annotated

import typer

ResultsFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The results folder. Default: results/NAME.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use. Default: all of them.")]
Address = Annotated[
    str | None, typer.Option(metavar="RAY", help="HOST:PORT of a Ray cluster. Default: start one here.")
]
TrackingUri = Annotated[
    str | None,
    typer.Option(metavar="URI", help="An MLflow server or database. Default: the folder's mlflow.db."),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave the report to `quaylab report`.")]
