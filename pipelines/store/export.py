"""A folder's runs as one wide table, for a spreadsheet or another program."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.store.disk import writing
from pipelines.store.schema import RESULTS
from solvers.core.errors import InputError
from solvers.io.writing import atomic, require_writable, write_table

EXPORT_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
_OWN_TABLES = [
    f"{name}.parquet" for name in ("results", "traces", "manifest", "instances", "published", "trials")
]


def as_arrow(runs: pd.DataFrame) -> pa.Table:
    """With null for what is missing, and whole numbers whole."""
    return pa.Table.from_pandas(runs[RESULTS.names], RESULTS, preserve_index=False).replace_schema_metadata()


def wide_table(runs: pd.DataFrame) -> pa.Table:
    """The columns of `results.parquet`, then `params.NAME` and `details.NAME`."""
    table = as_arrow(runs)
    for source, cells in (("params", _parameters), ("details", _numbers)):
        texts = table[source].to_pylist()
        parsed = {text: dict(cells(source, json.loads(text or "{}"))) for text in dict.fromkeys(texts)}
        for name in dict.fromkeys(name for row in parsed.values() for name in row):
            table = table.append_column(name, _column([parsed[text].get(name) for text in texts]))
    return table


def require_target(path: Path) -> None:
    require_writable(path, EXPORT_SUFFIXES)
    if (
        path.name in _OWN_TABLES
        and (path.parent / "campaign.yaml").is_file()
        and (path.parent / "runs").is_dir()
    ):
        raise InputError("is one of a results folder's own files; choose another name", file=path)


def write_export(table: pa.Table, path: Path) -> None:
    """The extension sets the format."""
    if path.suffix.lower() == ".parquet":
        with writing(path), atomic(path) as temporary, temporary.open("wb") as file:
            pq.write_table(table, file, compression="zstd")
    else:
        rows = zip(*(column.to_pylist() for column in table.columns), strict=True)
        write_table([table.column_names, *map(list, rows)], path, "Runs")


def _parameters(prefix: str, values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    return ((f"{prefix}.{name}", value) for name, value in values.items())


def _numbers(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _numbers(f"{name}.{key}", inner)
    elif isinstance(value, int | float):
        yield name, value


def _column(values: list[Any]) -> pa.Array:
    """Numbers stay numbers. A column with lists, or with values of several kinds, is text."""
    kinds = {type(value) for value in values} - {type(None)}
    if kinds <= {int, float} or kinds == {bool}:
        try:
            return pa.array(values, pa.float64() if not kinds else None)
        except (OverflowError, pa.ArrowInvalid):
            pass  # A whole number that the column cannot hold exactly.
    texts = [
        one if one is None or isinstance(one, str) else json.dumps(one, ensure_ascii=False) for one in values
    ]
    return pa.array(texts, pa.string())
