"""The study's state in Optuna's journal, which Optuna's own tools can open."""

import json
import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import optuna
from optuna.storages import BaseStorage
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.trial import TrialState

from pipelines.campaign.aliases import Spelling
from pipelines.store.folder import Folder, writing
from solvers.core.errors import InputError
from tuning.sampler import frozen_trial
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


def open_journal(study: Study, folder: Folder) -> "Journal":
    """The folder's study, or a new one. Raises `InputError` for one that was begun under other terms."""
    try:
        storage = JournalStorage(_Backend(folder))
    except (ValueError, KeyError) as error:
        cause = f"is damaged ({error}); move it away, and the study starts again with its stored runs"
        raise InputError(cause, file=folder / JOURNAL_FILE) from None
    return Journal(study, storage, folder.root)


class Journal:
    """`on_change` is told of each trial that is met, begun or ended."""

    def __init__(self, study: Study, storage: BaseStorage, place: object = None) -> None:
        self._study, self._storage, self.place = study, storage, place
        self.on_change: Callable[[Trial], None] = lambda _: None
        if names := optuna.get_all_study_names(self._storage):
            self.optuna = optuna.load_study(study_name=names[0], storage=self._storage)
        else:
            directions = ["minimize"] * len(study.spec.goal)
            self.optuna = optuna.create_study(
                storage=self._storage, study_name=study.name, directions=directions
            )
        self._id = storage.get_study_id_from_name(self.optuna.study_name)
        signature = json.loads(json.dumps(study.signature()))
        if self.recall("signature") is None:
            self.optuna.set_metric_names(study.spec.goal)
            self.keep("signature", signature)
        elif differences := _differences(self.recall("signature"), signature, study.spelling):
            cause = f"holds a study with other terms: {'; '.join(differences)}"
            raise InputError(f"{cause}. Undo that, or choose another folder with --out", file=place)
        self._frozen = {}
        for frozen in self.optuna.get_trials(deepcopy=False):
            if record := frozen.user_attrs.get("quaylab"):
                self._frozen[record["trial"]] = frozen
            elif frozen.state == TrialState.RUNNING:
                self.optuna.tell(frozen.number, state=TrialState.FAIL)

    def recall(self, key: str) -> Any:
        return self._storage.get_study_user_attrs(self._id).get(key)

    def keep(self, key: str, value: Any) -> None:
        self.optuna.set_user_attr(key, value)

    @property
    def is_empty(self) -> bool:
        return not self._frozen

    def trials(self) -> list[Trial]:
        """The trials so far. Those left running have no result, and go on from their stored runs."""
        found = []
        for number, frozen in self._frozen.items():
            record = frozen.user_attrs["quaylab"]
            trial = self.begin(number, record["values"])
            if frozen.state == TrialState.COMPLETE:
                trial.scores, trial.result, trial.stopped = record["scores"], frozen.values, record["stopped"]
                self.on_change(trial)
            found.append(trial)
        return found

    def begin(self, number: int, values: dict[str, Any]) -> Trial:
        """A trial with no scores yet. The journal gains it in one line, unless it has it already."""
        config = self._study.configure(values, number)
        sampled = self._study.space.sampled(self._study.tuned_values(config))
        trial = Trial(number, 0, values, config, sampled=sampled)
        if number not in self._frozen:
            begun = frozen_trial(self._study, sampled, None, quaylab=_record(trial))
            self._frozen[number] = self._storage.get_trial(self._storage.create_new_trial(self._id, begun))
        trial.optuna_number = self._frozen[number].number
        self.on_change(trial)
        return trial

    def end(self, trial: Trial) -> None:
        """A stopped trial is told as complete, with its estimate. One told before keeps its score."""
        trial_id = self._storage.get_trial_id_from_study_id_trial_number(self._id, trial.optuna_number)
        if self._storage.get_trial(trial_id).state == TrialState.RUNNING:
            self._storage.set_trial_user_attr(trial_id, "quaylab", _record(trial))
            self._storage.set_trial_state_values(trial_id, TrialState.COMPLETE, trial.result)
        self.on_change(trial)


def _record(trial: Trial) -> dict[str, Any]:
    return {
        "trial": trial.number,
        "values": trial.values,
        "scores": list(trial.scores),
        "stopped": trial.stopped,
    }


def _differences(was: Mapping[str, Any], now: Mapping[str, Any], spelling: Spelling) -> list[str]:
    found = []
    for key in (key for key in {**now, **was} if key != "code" and was.get(key) != now.get(key)):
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
            found.append(_change(key, was.get(key), now.get(key)))
    if not found and was["code"] != now["code"]:
        found.append("the method's code or defaults have changed")
    return found


def _change(place: str, was: Any, now: Any) -> str:
    before, after = ("absent" if value is None else json.dumps(value) for value in (was, now))
    return f"{place} was {before} and is now {after}"
