"""Drawing the best plans while their problem's code is at hand, since a results folder holds none."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pipelines.campaign.parcels import open_parcel, unpack_instance
from pipelines.campaign.sources import Item
from pipelines.errors import PipelineError
from pipelines.store.folder import Folder
from pipelines.store.pictures import keep_picture, pictures
from solvers.core.sense import sign

if TYPE_CHECKING:
    from pipelines.store.results import Results

# For each problem. It is more than a report shows, and takes a few seconds.
MOST_PICTURES = 50


def draw_best_plans(folder: Folder, items: Sequence[Item], results: "Results") -> list[str]:
    """Keep the pictures that the folder lacks. Returns a notice for each problem whose `plot` failed."""
    runs, by_id, notices = results.runs, {item.id: item for item in items}, []
    kept = pictures([folder])
    # The first instance of a problem is the one that has surely been read.
    for name, item in {item.problem: item for item in reversed(items)}.items():
        code = open_parcel(item.packed).code
        if code is None or not (problem := code.load()).code.draws:
            continue
        checked = runs["status"].isin(["optimal", "feasible"])
        own = runs[checked & (runs["problem"] == name) & runs["instance_id"].isin(list(by_id))]
        ranked = own.assign(cost=sign(problem.sense) * own["objective"], open=own["status"] != "optimal")
        best = ranked.sort_values(["cost", "open"], kind="stable").drop_duplicates("instance_id")
        best = best.sort_index().sort_values("size", kind="stable")
        spread = np.linspace(0, len(best) - 1, min(len(best), MOST_PICTURES)).round().astype(int)
        wanted = {run.run_id: by_id[run.instance_id] for run in best.iloc[spread].itertuples()}
        faults = []
        for run_id, plan in results.plans(wanted.keys() - kept.keys()).items():
            try:
                figure = problem.plot(unpack_instance.__wrapped__(name, wanted[run_id].packed), plan)
                keep_picture(folder, run_id, figure)
            except PipelineError:
                raise
            except Exception as error:  # A picture must not cost the campaign its report.
                faults.append(f"The best plan of {wanted[run_id].name} cannot be drawn: {error}")
            else:
                if pyplot := sys.modules.get("matplotlib.pyplot"):
                    pyplot.close(figure)
        notices += faults[:1]
    return notices
