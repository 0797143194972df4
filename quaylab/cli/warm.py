"""`quaylab warm`."""

from typing import Annotated

import typer

from quaylab.cli.streams import tell


def warm(
    problem: Annotated[
        str | None, typer.Argument(metavar="[PROBLEM]", help="Default: every problem.")
    ] = None,
) -> None:
    """Compile the methods now, so that their first runs need not."""
    from pipelines.resources import resource
    from solvers.core.registry import get_problem, problems
    from solvers.core.run import solve
    from solvers.core.search import Budget
    from solvers.io.instances import read_instance

    for chosen in [get_problem(problem)] if problem else problems().values():
        instance = read_instance(resource("data") / "examples" / f"{chosen.name}.json")
        for method in chosen.methods:
            tell(f"Compiling {chosen.name} {method}")
            solve(instance, method, budget=Budget(time_limit=1))
