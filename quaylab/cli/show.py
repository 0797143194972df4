"""`quaylab show`."""

from typing import Annotated

import typer

from quaylab.cli.campaign_options import ResultsFolder
from quaylab.cli.options import Picture, PlanOut, require_output
from quaylab.cli.streams import printable, tell


def show(
    folder: ResultsFolder,
    run_id: Annotated[str, typer.Argument(metavar="RUN_ID", help="A run's id, or the start of it.")],
    out: PlanOut = None,
    plot: Picture = None,
) -> None:
    """Print one stored run, and write or draw its plan."""
    from pipelines.store.folder import Folder
    from pipelines.store.lookup import find_run
    from quaylab.cli.display import print_heading, print_result
    from solvers.core.registry import get_problem
    from solvers.io import writing

    require_output(out, writing.PLAN_SUFFIXES)
    require_output(plot, writing.PICTURE_SUFFIXES)
    found = find_run(Folder(folder.expanduser()), run_id)
    row, result, problem = found.row, found.result, get_problem(found.result.problem)
    print_heading(printable(f"Run {row['run_id']}: {row['config']} on {row['instance']}, seed {row['seed']}"))
    print(printable(f"Parameters: {row['params']}"), end="\n\n")
    print_result(problem, found.instance, result)
    if result.solution is None and (out or plot):
        tell("This run has no plan to write.")
        raise typer.Exit(1)
    if out:
        writing.write_plan(problem, found.instance, result.solution, out)
    if plot:
        writing.save_picture(problem.plot(found.instance, result.solution), plot)
    if result.objective is None and result.bound is None:
        raise typer.Exit(1)
