"""Gaps for runs that are copied between two reviews. Those that are right need no correction later."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pipelines.analysis.gaps import TOLERANCE, gap
from pipelines.tracking.records import Standing
from solvers.core.sense import sign


class Provisional:
    """The reference is the campaign's where it has one, and else the best value that has passed here."""

    def __init__(self) -> None:
        self._best: dict[str, float] = {}

    def see(self, rows: Sequence[Mapping[str, Any]]) -> None:
        for row in filter(_has_value, rows):
            if row["ending"] != "error":
                side, best = sign(row["sense"]), self._best.get(row["instance_id"], row["objective"])
                self._best[row["instance_id"]] = side * min(side * best, side * row["objective"])

    def standing(self, row: Mapping[str, Any]) -> Standing:
        reference = self._best.get(row["instance_id"]) if row["reference"] is None else row["reference"]
        if reference is None or not _has_value(row):
            return Standing.of(row)
        found = float(gap(np.asarray(row["objective"]), np.asarray(reference), row["sense"]))
        absolute = abs(reference) <= TOLERANCE
        return Standing.of(row)._replace(gap=found, gap_reference=reference + 0.0, absolute=absolute)


def _has_value(row: Mapping[str, Any]) -> bool:
    return row["objective"] is not None and row["status"] != "invalid"
