"""`quaylab convert`."""

from pathlib import Path
from typing import Any

import typer

from quaylab.cli import options


def convert(
    file: options.InstanceFile,
    fields: options.Fields = None,
    settings: options.SettingsFile = None,
    out: options.InstanceOut = None,
) -> None:
    """Turn an instance in any format into JSON."""
    from quaylab import api

    options.require_output(out, [".json"])
    put_instance(api.convert(file, fields=options.given_fields(fields, settings)), out)


def put_instance(data: dict[str, Any], out: Path | None) -> None:
    from solvers.io.writing import json_text, write_json

    if out:
        write_json(data, out)
    else:
        typer.echo(json_text(data).encode(), nl=False)
