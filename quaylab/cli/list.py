"""`quaylab list`."""

import builtins
from typing import Annotated

import typer

from quaylab.cli.campaign_options import ResultsFolder
from quaylab.cli.options import AsJson
from quaylab.cli.streams import print_json, tell

_Several = builtins.list[str] | None
_COLUMNS = ["run_id", "instance", "config", "seed", "status", "objective", "bound", "seconds"]
# Enough of a failure's cause to tell it from another. `log` has the rest.
_CAUSE_CHARACTERS = 80


def list(
    folder: ResultsFolder,
    status: Annotated[
        _Several,
        typer.Option("--status", metavar="STATUS", help="Only this status, or `failed` for every failure."),
    ] = None,
    instance: Annotated[_Several, typer.Option(metavar="NAME", help="Only this instance, or a glob.")] = None,
    config: Annotated[
        _Several, typer.Option(metavar="LABEL", help="Only this configuration or entry, or a glob.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the stored runs with their ids. Each filter can be given several times."""
    import json

    from pipelines.store.causes import cause_of, is_failure
    from pipelines.store.export import as_arrow
    from quaylab import folders
    from quaylab.cli.display import print_table

    runs = folders.list_runs(folder, status=status, instance=instance, config=config)
    rows = as_arrow(runs).to_pylist()
    if as_json:
        for row in rows:
            row |= {name: json.loads(row[name] or "{}") for name in ("params", "details", "grid")}
            row["finished_at"] = row["finished_at"] and row["finished_at"].isoformat()
        print_json(rows)
    elif not rows:
        tell(
            "No stored run passes these filters." if status or instance or config else "No run is stored yet."
        )
    else:
        for row in rows:
            row["cause"] = cause_of(row)[1].text[:_CAUSE_CHARACTERS] if is_failure(row) else None
        columns = [name for name in (*_COLUMNS, "cause") if any(row[name] is not None for row in rows)]
        print_table(columns, [[row[name] for name in columns] for row in rows])
