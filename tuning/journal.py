"""The study's state in Optuna's journal, which Optuna's own tools can open."""

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.trial import TrialState

from pipelines.campaign.aliases import Spelling
from pipelines.store.folder import Folder, writing
from solvers.core.errors import InputError
from tuning.study import Study
from tuning.trial import Trial

JOURNAL_FILE = "optuna.journal"


class _NoLock:
    """The folder has one driver. Optuna's own lock is a file, which a killed driver would leave behind."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


class _Backend(JournalFileBackend):
    def __init__(self, folder: Folder) -> None:
        self._path = folder / JOURNAL_FILE
        with writing(self._path):
            # A kill or a full disk can cut the last line.
            whole = self._path.read_bytes().rfind(b"\n") + 1 if self._path.exists() else 0
            self._path.touch()
            os.truncate(self._path, whole)
        super().__init__(str(self._path), _NoLock())

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        with writing(self._path):
            super().append_logs(logs)


@contextmanager
def quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", "PedAnovaImportanceEvaluator computes")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


class Journal:
    def __init__(self, study: Study, folder: Folder) -> None:
        """Open the folder's study, or begin it. Refuses one that was begun under other terms."""
        self._study = study
        try:
            self._storage = JournalStorage(_Backend(folder))
        except (ValueError, KeyError) as error:
            cause = f"is damaged ({error}); move it away, and the study starts again with its stored runs"
            raise InputError(cause, file=folder / JOURNAL_FILE) from None
        if names := optuna.get_all_study_names(self._storage):
            self.optuna = optuna.load_study(study_name=names[0], storage=self._storage)
        else:
            directions = ["minimize"] * len(study.spec.goal)
            self.optuna = optuna.create_study(
                storage=self._storage, study_name=study.name, directions=directions
            )
        signature = json.loads(json.dumps(study.signature()))
        if self.recall("signature") is None:
            self.optuna.set_metric_names(study.spec.goal)
            self.keep("signature", signature)
        elif differences := _differences(self.recall("signature"), signature, study.spelling):
            cause = f"holds a study with other terms: {'; '.join(differences)}"
            raise InputError(f"{cause}. Undo that, or choose another folder with --out", file=folder.root)

    def recall(self, key: str) -> Any:
        return self.optuna.user_attrs.get(key)

    def keep(self, key: str, value: Any) -> None:
        self.optuna.set_user_attr(key, value)

    def trials(self) -> list[Trial]:
        """The trials so far. Those left running have no result, and go on from their stored runs."""
        found = []
        for frozen in self.optuna.get_trials(deepcopy=False):
            if (record := frozen.user_attrs.get("quaylab")) is None:
                if frozen.state == TrialState.RUNNING:
                    self.optuna.tell(frozen.number, state=TrialState.FAIL)
                continue
            config = self._study.configure(record["values"], record["trial"])
            trial = Trial(record["trial"], frozen.number, record["values"], config)
            if frozen.state == TrialState.COMPLETE:
                trial.scores, trial.result, trial.stopped = record["scores"], frozen.values, record["stopped"]
            found.append(trial)
        return found

    def add(self, sampled: dict[str, Any]) -> int:
        """Begin a trial with parameters of our own choosing. Returns Optuna's number for it."""
        distributions = {name: self._study.space.distributions[name] for name in sampled}
        begun = optuna.trial.create_trial(
            state=TrialState.RUNNING, params=sampled, distributions=distributions
        )
        self.optuna.add_trial(begun)
        return len(self.optuna.get_trials(deepcopy=False)) - 1

    def record(self, trial: Trial) -> None:
        """A stopped trial is told as complete, with its estimate: TPE learns little from a pruned one."""
        study_id = self._storage.get_study_id_from_name(self.optuna.study_name)
        trial_id = self._storage.get_trial_id_from_study_id_trial_number(study_id, trial.optuna_number)
        record = {
            "trial": trial.number,
            "values": trial.values,
            "scores": trial.scores,
            "stopped": trial.stopped,
        }
        self._storage.set_trial_user_attr(trial_id, "quaylab", record)
        if trial.result is not None:
            self.optuna.tell(trial.optuna_number, trial.result)


def _differences(was: Mapping[str, Any], now: Mapping[str, Any], spelling: Spelling) -> list[str]:
    found = []
    for key in (key for key in now if key != "code" and was.get(key) != now[key]):
        if key == "train":
            for verb, more, fewer in (("gained", now, was), ("lost", was, now)):
                if names := [name for one, name in more[key].items() if one not in fewer[key]]:
                    found.append(f"train has {verb} {', '.join(names[:5])}{', …' * (len(names) > 5)}")
        elif key in ("set", "space"):
            for name in dict.fromkeys([*was[key], *now[key]]):
                if was[key].get(name) != now[key].get(name):
                    place = f"{key}.{spelling.get(name, name)}"
                    found.append(_change(place, was[key].get(name), now[key].get(name)))
        else:
            found.append(_change(key, was.get(key), now[key]))
    if not found and was["code"] != now["code"]:
        found.append("the method's code or defaults have changed")
    return found


def _change(place: str, was: Any, now: Any) -> str:
    before, after = ("absent" if value is None else json.dumps(value) for value in (was, now))
    return f"{place} was {before} and is now {after}"
