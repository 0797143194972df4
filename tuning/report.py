"""A study's report, from its folder alone."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from pipelines.report.figures.style import paper_style
from pipelines.report.page import Page
from pipelines.report.tables.table import Table, lowest
from pipelines.report.wording import count
from pipelines.store.audit import contradictions, irregular_endings, with_crashes_as_errors
from pipelines.store.folder import UNREADABLE, Folder
from pipelines.store.results import load
from pipelines.store.schema import FAILED
from solvers.core.errors import InputError
from tuning import figures, scoring
from tuning.outcome import REPORTED, TRIALS_FILE, VERDICT_FILE, Verdict, shown

_REFERENCE = (
    "A score's reference is the catalogue's best known value. Where there is none, it is the defaults' "
    "best plan in training, and the better plan of the two sides in the test. "
    "A reference of 0 gives an absolute gap."
)


def write_study_report(folder: Folder, out: Path) -> Path:
    description, results = folder.description(), load([folder.root])
    try:
        verdict = Verdict(**json.loads((folder / VERDICT_FILE).read_bytes()))
        trials, best = folder.read_table(TRIALS_FILE).to_pandas(), (folder / "best.yaml").read_text("utf-8")
    except UNREADABLE:
        raise InputError(
            "holds a study that has not ended; `quaylab tune` ends it", file=folder.root
        ) from None
    resolved = description["resolved"]
    sizes = f"{count(len(resolved['train']), 'training instance')}, {count(len(results.runs), 'run')}"
    page = Page(out, f"Study {description['name']}", f"{results.runs['method'].iloc[0]}: {sizes}")
    page.section("Finding")
    page.finding(verdict.sentences())
    irregular = irregular_endings(results.runs.assign(config=results.runs["method"]))
    page.attention(contradictions(results.runs), grave=True)
    page.attention([*verdict.edges, *_failures(results.runs, verdict), *irregular, *results.notices])
    values = [
        (name, shown(verdict.defaults.get(name, "")), shown(value)) for name, value in verdict.values.items()
    ]
    page.table(
        Table("winner", "The winner", pd.DataFrame(values, columns=["parameter", "default", "winner"]))
    )
    page.code("best.yaml", best)
    with paper_style():
        _test(page, verdict)
        _ablation(page, verdict)
        _search(page, trials, verdict, resolved["space"])
    page.section("To repeat it")
    page.code("The study, resolved", (folder / "campaign.yaml").read_text("utf-8"))
    page.code("Machines and versions", json.dumps(results.environments, indent=2))
    return page.write()


def _failures(runs: pd.DataFrame, verdict: Verdict) -> list[str]:
    status = with_crashes_as_errors(runs)["status"]
    planless = status[status.isin([*FAILED, "unknown", "declined"])].value_counts()
    penalty = f"{scoring.FAILED[verdict.goals[0]]:g}%"
    return [
        f"{count(number, 'run')} ended as {status}, each scored {penalty}."
        for status, number in planless.items()
    ]


def _test(page: Page, verdict: Verdict) -> None:
    page.section("Test")
    page.text(_REFERENCE)
    if not verdict.test:
        page.left_out("the test result", "the study has no test set")
        return
    goal, sides = verdict.goals[0], {side: verdict.scores(side) for side in ("defaults", "winner")}
    frame = pd.DataFrame(verdict.test)[["instance", "reference"]].assign(**sides)
    better = {
        side: frame[side] < frame[other] for side, other in (("winner", "defaults"), ("defaults", "winner"))
    }
    caption = f"On the test set: {scoring.UNITS[goal]}, averaged over fresh seeds"
    page.table(Table("test", caption, frame, best=better, notes=_trust(verdict)), folded=len(frame) > 30)
    caption = "Each point is a test instance. The winner is better below the diagonal."
    page.figure("test", figures.paired(sides["defaults"], sides["winner"], goal), caption)


def _ablation(page: Page, verdict: Verdict) -> None:
    if verdict.ablation is None:
        return
    page.section("Ablation")
    if not verdict.ablation:
        page.left_out("the ablation", "the defaults won")
        return
    goal, frame = verdict.goals[0], verdict.ablation_table()
    caption = f"From the defaults to the winner on the test set: {scoring.UNITS[goal]}"
    note = (
        "Each step makes the one change that scores best, and keeps the changes before it. The p-value "
        "compares a step with the one before by Wilcoxon's test, with no correction for that choice."
    )
    headings = {"share": "share of the gain (%)"}
    page.table(
        Table("ablation", caption, frame, headings, {"p": ".2g"}, notes=[note, *_trust(verdict)], labels=2)
    )
    page.figure("ablation", figures.ablation(frame, goal), "The mean test score after each change.")


def _trust(verdict: Verdict) -> list[str]:
    return [REPORTED] * verdict.reported


def _search(page: Page, trials: pd.DataFrame, verdict: Verdict, space: dict[str, Any]) -> None:
    goal = verdict.goals[0]
    estimate = "A stopped trial's score is an estimate: its rival's, plus how far it was behind."
    if verdict.in_rounds:
        estimate = "Trials ran on different instances, so each score is the estimate of a model of all runs."
    page.section("Search")
    page.figure(
        "history",
        figures.history(trials, goal, verdict.in_rounds),
        f"The history of the training scores. {estimate}",
    )
    if len(verdict.goals) > 1:
        caption = f"The Pareto front. The winner is chosen from it by {goal}."
        page.figure("front", figures.pareto_front(trials, verdict.goals), caption)
    page.figure(
        "parameters",
        figures.slices(trials, goal, space),
        "The score against each parameter, where it applies.",
    )
    if verdict.importances:
        way = "their total effects in the model" if verdict.in_rounds else "PED-ANOVA"
        caption = f"The importances of the winner's parameters, by {way}. "
        caption += "They add up to 100% even where no parameter matters."
        page.figure("importances", figures.importances(verdict.importances), caption)
    else:
        page.left_out("the parameter importances", "the trials are fewer than ten, or all score the same")
    headings = {f"params_{name}": ("parameters", name) for name in space}
    columns = ["trial", "state", "runs", *verdict.goals, "final_score", *headings]
    frame = trials.sort_values(["final_score", "state", "score"])[columns]
    best = {name: lowest(frame[name]) for name in (*verdict.goals, "final_score")}
    note = "The finalists ran again on fresh seeds, and those alone chose the winner."
    named: dict[str, Any] = {**headings, "final_score": "on fresh seeds"}
    page.table(
        Table(
            "trials", "Trials, best first", frame, named, best=best, notes=[note, estimate, *_trust(verdict)]
        ),
        folded=len(frame) > 30,
    )
