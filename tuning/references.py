"""The value against which each training instance's runs are scored. It is fixed once, so no score changes."""

from collections.abc import Sequence

from pipelines.campaign.matching import first_few
from pipelines.campaign.runs import Run
from pipelines.campaign.sources import Item
from tuning.evaluator import Evaluator
from tuning.journal import Journal


def outdated_references(journal: Journal, train: Sequence[Item]) -> list[str]:
    """A notice where the study has fixed other references than the instances now have."""
    kept = journal.recall("references") or {}
    names = [item.name for item in train if item.reference not in (None, kept.get(item.id, item.reference))]
    if not names:
        return []
    return [
        f"The scores keep the references that the study began with, which differ for {first_few(names)}. "
        "To score against the new ones, choose another folder with --out."
    ]


class References:
    def __init__(self, journal: Journal, evaluator: Evaluator) -> None:
        self._journal, self._evaluator = journal, evaluator
        self._values: dict[str, float] = dict(journal.recall("references") or {})

    def of(self, run: Run, by_defaults: Sequence[Run]) -> float | None:
        """The best known value, else the best plan of the defaults' runs, else the first plan found."""
        item, evaluator = run.item, self._evaluator
        if item.id not in self._values:
            own = [one for one in by_defaults if one.item.id == item.id and one in evaluator]
            found = evaluator.reference(item, own)
            if (found := evaluator.objective(run) if found is None else found) is not None:
                self._values[item.id] = found
        return self._values.get(item.id)

    def keep(self) -> None:
        """Write any new ones to the journal, which must never be ahead of the runs that they come from."""
        if self._values != (self._journal.recall("references") or {}):
            self._evaluator.session.flush()
            self._journal.keep("references", dict(self._values))
