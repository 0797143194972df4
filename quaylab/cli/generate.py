"""`quaylab generate`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from quaylab.cli import options
from quaylab.cli.convert import put_instance
from quaylab.cli.streams import output_to_stderr
from solvers.core.errors import InputError


def generate(
    problem: Annotated[
        str | None, typer.Argument(metavar="[PROBLEM]", help="A problem that `quaylab methods` lists.")
    ] = None,
    problem_file: options.ProblemFile = None,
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
    from solvers.core.functions import Functions
    from solvers.io.writing import atomic

    with output_to_stderr():
        if (chosen := options.chosen_problem(problem, problem_file)) is None:
            raise InputError("name a problem, or give --problem FILE.py")
        writer = chosen.code if isinstance(chosen.code, Functions) and "write" in chosen.code.given else None
        options.require_output(out, [out.suffix.lower() if out and writer else ".json"])
        instance = api.generated(chosen, options.assignments("--set", settings), seed)
    if writer is None:
        put_instance(instance.to_dict(), out)
        return
    # The user's function sees the name that was asked for, whose extension it may go by.
    with tempfile.TemporaryDirectory() as folder:
        with output_to_stderr():
            writer.write(instance, written := Path(folder, out.name if out else chosen.name))
        content = written.read_bytes()
    if out is None:
        typer.echo(content, nl=False)
    else:
        with atomic(out) as temporary:
            temporary.write_bytes(content)
