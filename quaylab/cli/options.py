"""Arguments and options that several commands share."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solvers.core.errors import InputError, located

if TYPE_CHECKING:
    from solvers.core.problem import Problem

InstanceFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="An instance: JSON, a ship list (CSV or a workbook) or a text format."
    ),
]
Fields = Annotated[
    list[str] | None,
    typer.Option(
        "--with", metavar="FIELD=V", help="Set a field of the instance, such as berths=3. Repeatable."
    ),
]
ProblemFile = Annotated[
    str | None,
    typer.Option(
        "--problem",
        metavar="FILE.py",
        help="A problem of your own: its file, FILE.py:NAME, or the name of one that a package offers.",
    ),
]
SettingsFile = Annotated[
    Path | None,
    typer.Option(
        "--settings", metavar="FILE.yaml", help="Take what --with gives from a file. --with prevails."
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of the random choices.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
PlanOut = Annotated[
    Path | None, typer.Option("--out", metavar="SOLUTION", help="Write the plan: .json, .csv, .tsv or .xlsx.")
]
Picture = Annotated[
    Path | None, typer.Option("--plot", metavar="PICTURE", help="Draw the plan: .png, .svg, .pdf or .jpg.")
]
InstanceOut = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE.json", help="Write the instance here, not to standard output."),
]


def assignments(option: str, pairs: Iterable[str] | None) -> dict[str, Any]:
    """The values of a repeated NAME=V option, each V read as YAML."""
    values: dict[str, Any] = {}
    for pair in pairs or ():
        from solvers.io.documents import parse_yaml

        name, equals, text = (part.strip() for part in pair.partition("="))
        with located(f"{option} {pair[:80]}"):
            if not (name and equals and text):
                raise InputError("expected NAME=VALUE")
            if name in values:
                raise InputError(f"{name!r} is given twice")
            # A header or a cell is the user's own text, such as "Berth #" or "1.10", and no YAML.
            as_typed = name.startswith(("columns.", "only.")) and not re.fullmatch(
                r"null|~|\[.*\]|([\"']).*\1", text
            )
            values[name] = text if as_typed else parse_yaml(text)
    return values


def chosen_problem(name: str | None, file: str | None) -> "Problem | None":
    """From a command's PROBLEM and its --problem, of which either is enough."""
    from pipelines.user_problems import named_problem

    listed = None if file is None else named_problem(file, among=name)
    return listed if name is None else named_problem(name)


def given_fields(pairs: Iterable[str] | None, settings: Path | None) -> dict[str, Any]:
    """What `--with` and `--settings` give."""
    return assignments("--with", pairs) | ({"settings": str(settings)} if settings else {})


def require_output(path: Path | None, suffixes: Collection[str], *inputs: Path) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace an input."""
    from solvers.io.writing import require_writable

    if path is None:
        return
    require_writable(path, suffixes)
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError("is also the input, and would be lost; choose another name", file=path)
