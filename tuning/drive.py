"""Running a study: race the trials, choose and test a winner, and write it all down."""

import json
from dataclasses import asdict

import optuna

from pipelines.campaign.aliases import respell
from pipelines.progress import Listener, Progress, ignore_progress
from pipelines.session import Options, Session, open_session
from pipelines.store.folder import Folder, writing
from pipelines.store.instances import keep_instances
from pipelines.store.results import load
from tuning import export
from tuning.evaluator import Evaluator, group_of
from tuning.finals import choose_winner, test_rows
from tuning.journal import Journal, quiet_optuna
from tuning.outcome import TRIALS_FILE, VERDICT_FILE, StudyOutcome, Verdict
from tuning.race import Race
from tuning.report import write_study_report
from tuning.study import Study
from tuning.trial import Trial


def run_study(
    study: Study, folder: Folder, options: Options, listener: Listener = ignore_progress
) -> StudyOutcome:
    with open_session(folder, "study", study.name, options) as session:
        if (folder / "campaign.yaml").exists():
            study = study.with_names(folder.description().get("resolved", {}).get("space", ()))
        with quiet_optuna():
            verdict, winner = _tune(study, session, listener)
        best = export.best_entry(study, winner)
        folder.write_text("best.yaml", export.best_text(best, verdict))
        folder.write_text(VERDICT_FILE, json.dumps(asdict(verdict), indent=1))
        listener(Progress("Writing the report"))
        with writing(folder / "report"):
            report = write_study_report(folder, folder / "report")
        session.finish_mirror(listener)
    runs, notices = load([folder.root]).runs, [*study.notices, *session.notices]
    usable = bool(runs.loc[runs["config_id"] == winner.config.id, "objective"].notna().any())
    if not usable:
        notices.append("The winner found no plan on any instance, so this study says nothing.")
    return StudyOutcome(study.name, folder.root, runs, session.made, report, notices, verdict, best, usable)


def _tune(study: Study, session: Session, listener: Listener) -> tuple[Verdict, Trial]:
    folder = session.folder
    journal = Journal(study, folder)
    folder.describe(study.description())
    keep_instances(folder, {item.id: item.packed for item in study.train + study.test})
    parent = export.study_group(study)
    session.groups[parent.key] = parent

    def mirror(trial: Trial) -> None:
        session.groups[group_of(trial)] = export.trial_group(study, trial, parent.key)

    evaluator = Evaluator(session, study.spec)
    with session.running():
        race = Race(study, journal, evaluator, mirror)
        race.run(listener)
        winner, finals = choose_winner(study, race, evaluator, listener)
        verdict = Verdict(
            goals=study.spec.goal,
            trials=len(race.trials),
            stopped=sum(trial.stopped for trial in race.trials),
            winner=winner.number,
            values=study.tuned_values(winner.config),
            defaults=study.tuned_values(race.trials[0].config),
            test=test_rows(study, winner, race.trials[0], evaluator, listener),
            importances=_importances(study, journal),
        )
        session.groups[parent.key] = export.study_group(study, verdict)
    folder.write_table(TRIALS_FILE, export.trials_table(study, race.trials, finals, winner))
    return verdict, winner


def _importances(study: Study, journal: Journal) -> dict[str, float]:
    """Empty where the trials are too few or too alike to tell."""
    told = [trial for trial in journal.optuna.get_trials(deepcopy=False) if trial.values and trial.params]
    if len(told) < 10 or len({trial.values[0] for trial in told}) < 2:
        return {}
    names = list(study.space.distributions)
    shares = optuna.importance.get_param_importances(
        journal.optuna, params=names, target=lambda one: one.values[0]
    )
    return respell({name: float(share) for name, share in shares.items()}, study.spelling)
