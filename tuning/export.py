"""What a study leaves behind: `best.yaml`, `trials.parquet`, and its groups in MLflow."""

import json
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import pyarrow as pa
import yaml

from pipelines.campaign.identity import digest
from pipelines.tracking.records import Group
from tuning import commands
from tuning.evaluator import group_of
from tuning.outcome import Verdict
from tuning.study import Study
from tuning.trial import Trial, front


def best_entry(study: Study, winner: Trial) -> dict[str, Any]:
    keys = {"method", "command", "problem", "files", "stdin", "parse", "solution", "revision"}
    runner = study.spec.model_dump(include=keys, exclude_defaults=True)
    values = study.tuned_values(winner.config)
    if study.spec.command:
        runner["command"] = commands.words_for(study.spec.command, study.space, values)
        values = commands.used(runner["command"], study.space, values)
    return {**runner, "name": f"{study.algorithm.name}-tuned", "set": study.spec.set | values}


def best_text(entry: Mapping[str, Any], verdict: Verdict) -> str:
    """One line, so that it can be pasted after a dash at any indentation."""
    comments = [*verdict.sentences(), "Paste the line below after a dash in a campaign's methods."]
    line = yaml.safe_dump(
        dict(entry), default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**9
    )
    return "".join(f"# {comment}\n" for comment in comments) + line


def trials_table(
    study: Study, trials: Sequence[Trial], finals: Mapping[int, float], winner: Trial
) -> pa.Table:
    elites = {trial.number for trial in front(trials)}
    values = [study.tuned_values(trial.config) for trial in trials]
    results = [trial.result or [] for trial in trials]
    columns: dict[str, Any] = {
        "trial": [trial.number for trial in trials],
        "state": [_state(trial) for trial in trials],
        "runs": [len(trial.scores) for trial in trials],
        "score": [result[0] for result in results],
        **{goal: [result[index] for result in results] for index, goal in enumerate(study.spec.goal)},
        "front": [trial.number in elites for trial in trials],
        "final_score": pa.array([finals.get(trial.number) for trial in trials], pa.float64()),
        "winner": [trial is winner for trial in trials],
        "params": [trial.config.params for trial in trials],
        **{f"params_{name}": _column([one.get(name) for one in values]) for name in study.space.ranges},
        "config_id": [trial.config.id for trial in trials],
        "optuna_number": [trial.optuna_number for trial in trials],
    }
    return pa.table(columns)


def study_group(study: Study, verdict: Verdict | None = None) -> Group:
    signature = study.signature()
    params = {key: signature[key] for key in ("method", "set", "space", "seeds", "goal", "time_limit")}
    group = Group(f"study-{digest(signature)}", study.name, params=params)
    if verdict:
        group.status = "FINISHED"
        group.metrics = {"trials": verdict.trials, "winner": verdict.winner}
        group.tags = {
            "quaylab.best": json.dumps(verdict.values),
            "mlflow.note.content": " ".join(verdict.sentences()),
        }
        if verdict.test:
            group.metrics |= {f"test_{side}": fmean(verdict.scores(side)) for side in ("winner", "defaults")}
            group.metrics["test_p"] = verdict.paired.p
    return group


def trial_group(study: Study, trial: Trial, parent: str) -> Group:
    group = Group(group_of(trial), f"trial {trial.number}", parent, params=json.loads(trial.config.params))
    if trial.result is not None:
        group.status, group.tags = "FINISHED", {"quaylab.state": _state(trial)}
        scores: dict[str, float] = dict(zip(study.spec.goal, trial.result, strict=True))
        group.metrics = {"score": trial.result[0], "runs": len(trial.scores), **scores}
    return group


def _state(trial: Trial) -> str:
    return "stopped" if trial.stopped else "complete"


def _column(values: list[Any]) -> pa.Array:
    """Choices of mixed kinds become JSON text."""
    kinds = {type(value) for value in values if value is not None}
    plain = kinds <= {int, float} or kinds in ({str}, {bool})
    return pa.array(values if plain else [None if value is None else json.dumps(value) for value in values])
