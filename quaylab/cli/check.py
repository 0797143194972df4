"""`quaylab check`."""

from pathlib import Path
from typing import Annotated

import typer

from quaylab.cli import options
from quaylab.cli.streams import print_json


def check(
    file: options.InstanceFile,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="A plan: JSON, or for berth and bacap also a sheet.")
    ],
    fields: options.Fields = None,
    as_json: options.AsJson = False,
    plot: options.Picture = None,
) -> None:
    """Cost a plan, and name each rule that it breaks."""
    from quaylab import api
    from solvers.io.plans import read_plan
    from solvers.io.writing import PICTURE_SUFFIXES

    options.require_output(plot, PICTURE_SUFFIXES, file, solution)
    given = options.assignments("--with", fields)
    instance, plan = read_plan(solution, api.read(file, given), given)
    verdict = api.check(instance, plan)
    if plot:
        api.plot(instance, plan, plot)
    if as_json:
        print_json(verdict.to_dict())
    else:
        from quaylab.cli.display import print_verdict

        print_verdict(verdict)
    if not verdict.feasible:
        raise typer.Exit(1)
