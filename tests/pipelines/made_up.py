"""Results made up in memory, whose right report is known by construction."""

import json
import os
import shutil
from html.parser import HTMLParser

import pandas as pd
import pyarrow as pa
import pytest

from pipelines.report.build import write_report
from pipelines.store.results import Results
from pipelines.store.schema import PUBLISHED, RESULTS, TRACES


def run(config, instance, objective=None, *, seed=0, trace=None, **fields):
    """A row of results. By default the plan is found at the end of a run of one second."""
    row = {
        "run_id": f"{config}/{instance}/{seed}",
        "problem": "berth",
        "sense": "min",
        **dict.fromkeys(("instance", "instance_id", "origin"), instance),
        **dict.fromkeys(("method", "config", "config_id", "entry"), config),
        "seed": seed,
        "status": "error" if objective is None else "feasible",
        "objective": objective,
        "seconds": 1.0,
        "time_limit": 10.0,
        "size": 10,
        "host": "quay",
        "version": "1.0",
    } | fields
    row |= {key: json.dumps(fields.get(key, {})) for key in ("params", "details", "grid")}
    return row | {"trace": trace or ([] if objective is None else [(row["seconds"], objective)])}


def sweep(config, objectives, **fields):
    """One run on each of the instances i0, i1, …"""
    return [run(config, f"i{index}", value, **fields) for index, value in enumerate(objectives)]


def printed(config, objectives, **fields) -> pd.DataFrame:
    """A paper's results on the instances i0, i1, …, of which None stands for no row."""
    rows = [
        {"problem": "berth", "sense": "min", "instance_id": f"i{index}", "size": 10, "config": config}
        | (value if isinstance(value, dict) else {"objective": value})
        | fields
        for index, value in enumerate(objectives)
        if value is not None
    ]
    return pa.Table.from_pylist(rows, PUBLISHED).to_pandas()


def frame(rows) -> pd.DataFrame:
    return pa.Table.from_pylist(rows, RESULTS).to_pandas()


def results(rows, **fields) -> Results:
    points = [
        {"run_id": row["run_id"], "seconds": seconds, "objective": objective}
        for row in rows
        for seconds, objective in row["trace"]
    ]
    traces = pa.Table.from_pylist(points, TRACES).to_pandas()
    return Results(frame(rows), traces, **{"campaigns": [{"name": "made up"}]} | fields)


class Reading(HTMLParser):
    """A written report, as a reader finds it."""

    def __init__(self, page):
        super().__init__()
        self.folder, self.text, self.tags = page.parent, "", set()
        self.feed(page.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data

    @property
    def figures(self):
        return {path.stem for path in self.folder.glob("figures/*.png")}

    def table(self, name) -> pd.DataFrame:
        return pd.read_csv(self.folder / "tables" / f"{name}.csv", index_col=0)


def report(rows, folder, **fields) -> Reading:
    return Reading(write_report(results(rows, **fields), folder))


def require(program):
    """The path of a program that CI must have, and a developer's machine need not."""
    path = shutil.which(program)
    if path is None and not os.environ.get("CI"):
        pytest.skip(f"{program} is not installed")
    assert path, f"CI needs {program}"
    return path
