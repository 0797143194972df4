"""`quaylab methods`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from quaylab.cli import options
from quaylab.cli.streams import output_to_stderr, print_json, tell

if TYPE_CHECKING:
    from solvers.core.problem import Problem


def methods(
    problem: Annotated[
        str | None,
        typer.Argument(metavar="[PROBLEM]", help="Also show this problem's parameters and generator."),
    ] = None,
    problem_file: options.ProblemFile = None,
    as_json: options.AsJson = False,
) -> None:
    """List the problems, their methods and their parameters."""
    from quaylab import listing
    from solvers.core.registry import installed

    with output_to_stderr():
        chosen = options.chosen_problem(problem, problem_file)
        listed = listing.methods(chosen)
    for fault in installed().faults:
        tell(f"Note: {fault}")
    if as_json:
        print_json(listed)
    elif chosen is None:
        _print_overview(listed)
    else:
        _print_problem(chosen.name, listed)


def _print_overview(listed: list[dict[str, Any]]) -> None:
    from quaylab.cli.display import print_heading
    from solvers.core.registry import all_problems

    width = max(len(method["name"]) for method in listed)
    for problem in all_problems().values():
        print_heading(_title(problem))
        for method in listed:
            if method["problem"] == problem.name:
                _print_entry(method["name"], width, method["summary"])
        print()
    print("`quaylab methods PROBLEM` shows the parameters, and the settings of the generator.")


def _print_problem(name: str, listed: list[dict[str, Any]]) -> None:
    from quaylab.cli.display import print_heading
    from quaylab.listing import parameters
    from solvers.core.registry import get_problem

    problem = get_problem(name)
    print(_title(problem), end="\n\n")
    for method in listed:
        print_heading(method["name"])
        _print_entry("", 0, method["summary"])
        _print_parameters(method["parameters"])
        print()
    if not listed:
        print("It has no method yet: write one, or give it keys and decode.")
    if problem.code.generates:
        print_heading(f"quaylab generate {name}")
        _print_parameters(parameters(problem.generator_form))


def _title(problem: "Problem") -> str:
    return f"{problem.name}{' (maximised)' * (problem.sense == 'max')}: {problem.summary}".removesuffix(": ")


def _print_parameters(parameters: list[dict[str, Any]]) -> None:
    from quaylab.cli.display import cell_text

    labels = [
        f"{p['name']}={'…' if p['required'] else cell_text(p['default']) or 'null'}" for p in parameters
    ]
    for label, parameter in zip(labels, parameters, strict=True):
        _print_entry(
            f"  {label}",
            max(map(len, labels)) + 2,
            f"{parameter['description']} ({parameter['values']})".lstrip(),
        )


def _print_entry(label: str, width: int, text: str) -> None:
    import shutil
    import textwrap

    opening = f"  {label:<{width}}  " if label else "  "
    columns = max(shutil.get_terminal_size((120, 24)).columns, len(opening) + 30)
    print(textwrap.fill(text or "-", columns, initial_indent=opening, subsequent_indent=" " * len(opening)))
