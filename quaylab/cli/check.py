"""`quaylab check`."""

from pathlib import Path
from typing import Annotated

import typer

from quaylab.cli import options
from quaylab.cli.streams import output_to_stderr, print_json


def check(
    file: options.InstanceFile,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="A plan: JSON, or for berth and bacap also a sheet.")
    ],
    problem: options.ProblemFile = None,
    fields: options.Fields = None,
    settings: options.SettingsFile = None,
    as_json: options.AsJson = False,
    plot: options.Picture = None,
) -> None:
    """Cost a plan, and name each rule that it breaks."""
    from quaylab.inputs import load_with_plan
    from solvers.core.registry import get_problem
    from solvers.io.writing import PICTURE_SUFFIXES, save_picture

    options.require_output(plot, PICTURE_SUFFIXES, file, solution)
    with output_to_stderr():
        instance, plan = load_with_plan(file, solution, options.given_fields(fields, settings), problem)
        chosen = get_problem(instance.problem)
        verdict = chosen.check(instance, plan)
        if plot:
            save_picture(chosen.plot(instance, plan), plot)
    if as_json:
        print_json(verdict.to_dict())
    else:
        from quaylab.cli.display import print_verdict

        print_verdict(verdict)
    if not verdict.feasible:
        raise typer.Exit(1)
