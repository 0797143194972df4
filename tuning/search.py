"""Choosing a winner. It needs a journal and someone to make the runs, and neither a folder nor Ray."""

from pipelines.progress import Listener
from solvers.core.errors import InputError
from tuning.evaluator import Evaluator
from tuning.journal import Journal
from tuning.race import Race
from tuning.rounds import Rounds
from tuning.study import Study
from tuning.trial import Choice


def in_rounds(study: Study, journal: Journal) -> bool:
    """A study goes on in the way in which it began. Raises `InputError` if its file no longer allows that."""
    if journal.recall("round 0") and not study.suits_rounds:
        cause = "holds a study that races in rounds, which takes `runs`, `racing: true` and no grid"
        raise InputError(
            f"{cause}. Undo that change, or choose another folder with --out", file=journal.place
        )
    return study.suits_rounds and bool(journal.recall("round 0") or journal.is_empty)


def search(study: Study, journal: Journal, evaluator: Evaluator, listener: Listener) -> Choice:
    return (Rounds if in_rounds(study, journal) else Race)(study, journal, evaluator).run(listener)
