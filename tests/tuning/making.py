"""Studies whose runs are formulas, made in this process, with a real journal in a real folder."""

import json
import random

from pipelines.progress import ignore_progress
from pipelines.store.folder import Folder
from tests.driving import SMALL, lay_out
from tuning.evaluator import Evaluator
from tuning.journal import open_journal, quiet_optuna
from tuning.loading import load_study
from tuning.search import search

SPACE = {
    "algo": {"choices": ["brkga", "annealing"], "default": "brkga"},
    "elite": {"low": 0.05, "high": 0.5, "default": 0.25, "when": {"algo": "brkga"}},
    "mutants": {"low": 0.05, "high": 0.5, "default": 0.15, "when": {"algo": "brkga"}},
    "hot": {"low": 0.001, "high": 100, "log": True, "default": 1, "when": {"algo": "annealing"}},
}
COMMAND = ["sh", "{solution}", "{algo}", "--elite={elite}", "--mutants={mutants}", "--hot={hot}"]
CONDITIONAL = {"command": COMMAND, "space": SPACE, "train": [SMALL | {"seeds": 6}], "iterations": 1}


def study_of(folder, **content):
    return load_study(lay_out(folder, name="s", **CONDITIONAL | content))


def cost(run):
    """The BRKGA is fair everywhere. Annealing is better, but only with `hot` below 0.1."""
    params = json.loads(run.config.params)
    gap = 5 + params["elite"] if "elite" in params else 1 + 40 * min(params["hot"], 0.5)
    return 100 + gap + random.Random(run.id).random()


class Killed(Exception):
    pass


class Maker:
    """Like a session, it loses the runs that it has not flushed when it is killed."""

    def __init__(self, stored, formula=cost, cores=1, killed_after=None):
        self.stored, self.formula, self.cores, self.killed_after = stored, formula, cores, killed_after
        self.waiting, self.unsaved, self.made = {}, [], 0

    @property
    def in_flight(self):
        return len(self.waiting)

    def submit(self, run, _):
        self.waiting[run.id] = run

    def collect(self):
        if self.made == self.killed_after:
            self.stored += self.unsaved[: len(self.unsaved) // 2]
            raise Killed
        run = self.waiting.pop(list(self.waiting)[-1 if self.cores > 1 else 0])
        value = self.formula(run)
        row = {
            "run_id": run.id,
            "instance_id": run.item.id,
            "status": "feasible",
            "ending": None,
            "objective": value,
        }
        self.unsaved.append(row | {"seconds": 0.0, "trace_seconds": [], "trace_objective": [], "run": run})
        self.made += 1
        return [(run, self.unsaved[-1])]

    def flush(self):
        self.stored += self.unsaved
        self.unsaved = []

    def raise_if_interrupted(self):
        pass


def searched(study, folder, stored, **how):
    """The search's choice. `stored` gains the runs that it makes."""
    folder.mkdir(exist_ok=True)
    maker = Maker(stored, **how)
    with quiet_optuna():
        journal = open_journal(study, Folder(folder))
        choice = search(study, journal, Evaluator(maker, study, stored), ignore_progress)
    maker.flush()
    return choice


def summary(choice):
    trials = [(one.values, one.optuna_number, one.scores, one.result, one.stopped) for one in choice.trials]
    return trials, choice.winner.number, choice.finals
