"""When the early word comes, and when it does not."""

from pathlib import Path
from types import SimpleNamespace

from pipelines import early_failures
from pipelines.early_failures import EarlyFailures


def told(*messages, labels="a"):
    """The warnings after each run, of a hundred for each label. None stands for a run that ends well."""
    runs = [SimpleNamespace(config=SimpleNamespace(id=label, label=label, entry="grid")) for label in labels]
    early, said = EarlyFailures(runs * 100, Path("out")), []
    for message in messages:
        for run in runs:
            status = "error" if message else "feasible"
            early.finished(run, {"run_id": "abc", "status": status, "ending": None, "message": message})
        said.append(list(early.warnings()))
    return said


def test_the_third_failure_alike_is_told_once_for_a_whole_grid():
    sentence = "The first 3 runs of a all failed in the same way: KeyError: 1\n  quaylab log out abc"
    assert told(*(f"KeyError: {n}" for n in range(1, 5)), labels="abc") == [[], [], [sentence], []]


def test_a_good_run_or_another_cause_among_the_first_means_no_word():
    assert not any(told(None, *["KeyError"] * 5))
    assert not any(told("KeyError", "ValueError", *["KeyError"] * 5))


def test_it_does_not_wait_long_for_a_third_run(monkeypatch):
    monkeypatch.setattr(early_failures, "PATIENCE_SECONDS", 0)
    assert told("KeyError")[0][0].startswith("The first run of a failed: KeyError")
