"""`quaylab generate`."""

from typing import Annotated

import typer

from quaylab.cli import options
from quaylab.cli.convert import put_instance


def generate(
    problem: Annotated[
        str, typer.Argument(metavar="PROBLEM", help="A problem that `quaylab methods` lists.")
    ],
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=V", help="A setting that `quaylab methods PROBLEM` lists. Repeatable."
        ),
    ] = None,
    seed: options.Seed = 0,
    out: options.InstanceOut = None,
) -> None:
    """Make a random instance."""
    from quaylab import api

    options.require_output(out, [".json"])
    put_instance(api.generate(problem, options.assignments("--set", settings), seed=seed).to_dict(), out)
