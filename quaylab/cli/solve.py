"""`quaylab solve`."""

from contextlib import ExitStack
from typing import Annotated

import typer

from quaylab.cli import options
from quaylab.cli.streams import output_to_stderr, print_json, tell


def solve(
    file: options.InstanceFile,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="A method that `quaylab methods` lists, or FILE.py:FUNCTION.")
    ] = "auto",
    problem: options.ProblemFile = None,
    params: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="PARAM=V", help="Set a parameter of the method. Repeatable."),
    ] = None,
    fields: options.Fields = None,
    settings: options.SettingsFile = None,
    time_limit: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Seconds, or 90s, 10m, 2h. Default: 10s, or none with --iterations."
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Stop after N iterations, so that the run can be repeated."),
    ] = None,
    seed: options.Seed = 0,
    threads: Annotated[int, typer.Option(metavar="N", help="Cores that the method may use.")] = 1,
    as_json: options.AsJson = False,
    out: options.PlanOut = None,
    plot: options.Picture = None,
) -> None:
    """Find a plan for one instance."""
    from quaylab import api
    from quaylab.cli.watched import Watched, run_watched
    from quaylab.solving import Job, load_with_method
    from solvers.core.registry import get_problem
    from solvers.core.result import Status
    from solvers.io.reading import reading_of
    from solvers.io.sheets.settings import side_files
    from solvers.io.writing import PICTURE_SUFFIXES, PLAN_SUFFIXES

    given = options.given_fields(fields, settings)
    options.require_output(out, PLAN_SUFFIXES, file, *side_files(given, file))
    options.require_output(plot, PICTURE_SUFFIXES, file)
    values = options.assignments("--set", params)

    def conclude(watched: Watched) -> int:
        diverted.close()
        result = watched.result
        try:
            if result.objective is not None:
                if out:
                    api.write(instance, result, out)
                if plot:
                    with output_to_stderr():
                        api.plot(instance, result, plot)
            elif out or plot:
                paths = " or ".join(str(path) for path in (out, plot) if path)
                tell(f"There is no plan, so nothing is written to {paths}.")
        finally:
            comparison = None
            if reading and reading.intended and result.objective is not None:
                from quaylab.lists import compare_with_port

                comparison = compare_with_port(instance, result)
            if as_json:
                print_json(result.to_dict() | ({"port_plan": comparison.to_dict()} if comparison else {}))
            else:
                from quaylab.cli.display import print_result

                print_result(get_problem(instance.problem), instance, result)
                if comparison:
                    from quaylab.cli.port_plan import print_comparison

                    print_comparison(comparison, instance.size)

        if watched.interrupted:
            return 130
        has_bound = result.bound is not None and result.status in (Status.UNKNOWN, Status.TIMEOUT)
        return int(watched.crashed or (result.objective is None and not has_bound))

    with ExitStack() as diverted:
        diverted.enter_context(output_to_stderr())
        instance, chosen = load_with_method(file, given, problem, method)
        job = Job.prepare(
            instance, chosen, values, time_limit=time_limit, iterations=iterations, seed=seed, threads=threads
        )
        if plot:
            get_problem(instance.problem).require("plot")
        if (reading := reading_of(instance)) and not reading.noted:
            tell(f"Note: {file}: {reading.account}")
        raise typer.Exit(run_watched(job, conclude))
