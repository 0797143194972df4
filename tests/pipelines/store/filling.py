"""Results folders filled without running anything."""

import json

from pipelines.store import parts
from pipelines.store.folder import Folder


def row(run_id, plan=None, **fields):
    solution = None if plan is None else json.dumps(plan)
    return {"run_id": str(run_id), "status": "feasible", "sense": "min", "solution": solution} | fields


def filled(root, count):
    """A folder with a part for each of the runs 0, 1, …, whose plan is its number."""
    folder = Folder(root)
    folder.describe({"name": "filled"})
    for number in range(count):
        parts.append(folder, [row(number, number)], number + 1)
    return folder


def plans(folder, stored=None):
    rows = (stored or parts.read_all(folder)).latest().to_pylist()
    texts = {one["run_id"]: parts.read_plans(folder, one["part"], [one["run_id"]]) for one in rows}
    return {run_id: json.loads(found.get(run_id, "null")) for run_id, found in texts.items()}
