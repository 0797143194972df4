"""The `quaylab` command: its subcommands, and how each kind of failure ends it."""

import io
import sys
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from pipelines.errors import PipelineError
from quaylab.cli.data import data
from quaylab.cli.streams import show_notices_plainly, tell
from solvers.core.errors import InputError
from solvers.core.version import VERSION

COMMANDS = (
    "solve",
    "check",
    "convert",
    "generate",
    "methods",
    "init",
    "run",
    "tune",
    "status",
    "list",
    "log",
    "report",
    "show",
    "export",
    "merge",
    "sync",
    "ui",
    "warm",
)


class _Commands(TyperGroup):
    """Ends every command the same way. Typer would swallow the text of an interruption."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            _leave(f"Error: {error}", 2)
        except PipelineError as error:
            _leave(f"Error: {error}", 1)
        except KeyboardInterrupt as interruption:
            _leave(str(interruption) or "Interrupted.", 130)


def _leave(message: str, code: int) -> NoReturn:
    tell(message)
    raise typer.Exit(code)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"quaylab {VERSION}")
        raise typer.Exit


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


@app.callback()
def _quaylab(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Run, tune and compare port-logistics algorithms."""


for _name in COMMANDS:
    app.command(_name)(getattr(import_module(f"quaylab.cli.{_name}"), _name))
app.add_typer(data, name="data")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    show_notices_plainly()
    app(prog_name="quaylab")
