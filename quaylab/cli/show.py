"""`quaylab show`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from quaylab.cli.campaign_options import ResultsFolder
from quaylab.cli.options import Picture, PlanOut, require_output
from quaylab.cli.streams import printable, tell
from solvers.core.errors import InputError

if TYPE_CHECKING:
    from pipelines.store.lookup import StoredRun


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
    from solvers.core.instance import Opaque
    from solvers.io import writing

    require_output(out, writing.PLAN_SUFFIXES)
    require_output(plot, writing.PICTURE_SUFFIXES)
    found = find_run(Folder(folder.expanduser()), run_id)
    row, result, problem = found.row, found.result, found.problem
    instance = found.instance or Opaque(problem=problem.name, count=row["size"] or 0)
    print_heading(printable(f"Run {row['run_id']}: {row['config']} on {row['instance']}, seed {row['seed']}"))
    print(printable(f"Parameters: {row['params']}"), end="\n\n")
    print_result(problem, instance, result)
    if result.solution is None and (out or plot):
        tell("This run has no plan to write.")
        raise typer.Exit(1)
    if out:
        writing.write_plan(problem, instance, result.solution, out)
    if plot:
        writing.save_picture(_figure(found), plot)
    if result.objective is None and result.bound is None:
        raise typer.Exit(1)


def _figure(found: "StoredRun") -> Any:
    from pipelines.store.pictures import as_figure

    if found.instance is not None:
        return found.problem.plot(found.instance, found.result.solution)
    if found.picture is None:
        raise InputError(
            "the folder has no picture of this plan, and no code to draw it. Write the plan with --out, "
            "and draw it with `quaylab check FILE PLAN --problem FILE.py --plot PICTURE`"
        )
    try:
        return as_figure(found.picture)
    except ValueError as error:
        raise InputError(str(error)) from None
