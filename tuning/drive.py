"""Running a study: race the trials, choose and test a winner, and write it all down."""

import json
from dataclasses import asdict

from pipelines.drawing import draw_best_plans
from pipelines.progress import Listener, Progress, ignore_progress
from pipelines.session import Options, Session, open_session
from pipelines.store.folder import Folder, writing
from pipelines.store.instances import keep_instances
from pipelines.store.results import load
from tuning import export
from tuning.ablation import ablation
from tuning.evaluator import Evaluator, group_of
from tuning.finals import test_rows
from tuning.influence import edges, importances
from tuning.journal import open_journal, quiet_optuna
from tuning.outcome import TRIALS_FILE, VERDICT_FILE, StudyOutcome, Verdict
from tuning.references import outdated_references
from tuning.report import write_study_report
from tuning.scoring import COLUMNS
from tuning.search import in_rounds, search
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
        results = load([folder.root])
        session.notices += draw_best_plans(folder, study.train + study.test, results)
        listener(Progress("Writing the report"))
        with writing(folder / "report"):
            report = write_study_report(folder, folder / "report")
        session.finish_mirror(listener)
    runs, notices = results.runs, [*study.notices, *session.notices]
    usable = bool(runs.loc[runs["config_id"] == winner.config.id, "objective"].notna().any())
    if not usable:
        notices.append("The winner found no plan on any instance, so this study says nothing.")
    return StudyOutcome(study.name, folder.root, runs, session.made, report, notices, verdict, best, usable)


def _tune(study: Study, session: Session, listener: Listener) -> tuple[Verdict, Trial]:
    folder = session.folder
    journal = open_journal(study, folder)
    study.notices.extend(outdated_references(journal, study.train))
    by_model = in_rounds(study, journal)
    folder.describe(study.description())
    keep_instances(folder, {item.id: item.packed for item in study.train + study.test})
    parent = export.study_group(study)
    session.groups[parent.key] = parent

    def mirror(trial: Trial) -> None:
        session.groups[group_of(trial)] = export.trial_group(study, trial, parent.key)

    journal.on_change = mirror
    stored = session.stored().select(["run_id", "instance_id", *COLUMNS]).to_batches(5000)
    evaluator = Evaluator(session, study, (row for batch in stored for row in batch.to_pylist()))
    with session.running():
        choice = search(study, journal, evaluator, listener)
        trials, winner, finals, _ = choice
        test = test_rows(study, winner, trials[0], evaluator, listener)
        steps = ablation(study, winner, test, evaluator, listener) if study.spec.ablation else None
        verdict = Verdict(
            goals=study.spec.goal,
            trials=len(trials),
            stopped=sum(trial.stopped for trial in trials),
            winner=winner.number,
            values=study.tuned_values(winner.config),
            defaults=study.default_values(),
            test=test,
            importances=importances(study, choice),
            edges=edges(study, winner),
            ablation=steps,
            in_rounds=by_model,
            reported=evaluator.any_reported(),
        )
        session.groups[parent.key] = export.study_group(study, verdict)
    folder.write_table(TRIALS_FILE, export.trials_table(study, trials, finals, winner))
    return verdict, winner
