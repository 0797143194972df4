"""`quaylab tune`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from quaylab.cli.campaign_options import Address, Out, TrackingUri, Workers
from quaylab.cli.streams import printable

if TYPE_CHECKING:
    from tuning.outcome import StudyOutcome
    from tuning.preview import StudyPreview

# The instances of a set that a dry run names, which fill a line or two.
_MOST_NAMED = 8


def tune(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="A YAML file, or a preset such as annealing.")
    ],
    out: Out = None,
    workers: Workers = None,
    address: Address = None,
    tracking_uri: TrackingUri = None,
    dry_run: Annotated[
        bool,
        typer.Option(
            "--dry-run", help="Only validate, and show the space, the instances, the runs and the time."
        ),
    ] = False,
) -> None:
    """Tune a method's parameters, and test the winner against the defaults."""
    from quaylab import campaigns
    from quaylab.cli.progress import shown_progress
    from tuning.preview import StudyPreview

    with shown_progress() as progress:
        outcome = campaigns.tune(
            study,
            out,
            workers=workers,
            address=address,
            tracking_uri=tracking_uri,
            dry_run=dry_run,
            progress=progress,
        )
    if isinstance(outcome, StudyPreview):
        _print_preview(outcome)
        return
    _print(outcome)
    raise typer.Exit(0 if outcome.usable else 1)


def _print_preview(preview: "StudyPreview") -> None:
    from pipelines.report.wording import count
    from quaylab.cli.display import print_table
    from quaylab.cli.summary import print_notices
    from solvers.core.units import format_duration
    from tuning.outcome import shown

    study = preview.study
    print(
        printable(
            f"{study.name}: tunes {count(len(study.space.ranges), 'parameter')} of {study.algorithm.name}.\n"
        )
    )
    table = [["parameter", "values", "default", "applies when", "switch"], *preview.space_rows()]
    filled = [column for column in zip(*table, strict=True) if any(column[1:])]
    header, *rows = zip(*filled, strict=True)
    print_table(header, rows)
    lines = [("Forbid", rule.text) for rule in study.space.forbidden]
    lines += [("Start", ", ".join(f"{name}={shown(one[name])}" for name in one)) for one in study.starts]
    lines += [("Command", " ".join(study.defaults.command))] if study.defaults.command else []
    for title, items in (("Train", study.train), ("Test", study.test)):
        names = ", ".join(item.name for item in items[:_MOST_NAMED]) + ", …" * (len(items) > _MOST_NAMED)
        lines.append((title, count(len(items), "instance") + f": {names}" * bool(items)))
    print()
    for title, text in lines:
        print(f"{title:8} {printable(text)}")
    print()
    if math.isfinite(preview.runs):
        ablation = f", {preview.ablating:,} for the ablation" * bool(preview.ablating)
        parts = f"{preview.choosing:,.0f} to choose the winner, {preview.testing:,} for the test{ablation}"
        print(f"At most {count(int(preview.runs), 'run')}: {parts}.")
    if preview.stored:
        print(f"Its folder holds {count(preview.stored, 'run')} already.")
    if math.isfinite(preview.seconds):
        longest = f"{format_duration(preview.seconds)} on {count(preview.cores, 'core')}"
        print(f"At their time limits they take at most {longest}.")
    elif not study.spec.total_time:
        print("They have only an iteration budget, so there is no telling how long they can take.")
    if study.spec.total_time:
        print(f"No trial begins after the total time of {format_duration(study.spec.total_time)}.")
    print_notices(study.notices)


def _print(outcome: "StudyOutcome") -> None:
    from quaylab.cli import summary
    from quaylab.cli.display import print_table

    verdict = outcome.verdict
    print()
    print_table(
        ["parameter", "default", "winner"],
        [[name, verdict.defaults.get(name), value] for name, value in verdict.values.items()],
    )
    print()
    for sentence in verdict.sentences():
        print(printable(sentence))
    if verdict.ablation:
        print()
        steps = verdict.ablation_table()[["change", "score"]]
        print_table(["ablation", "test score %"], steps.round(3).to_numpy().tolist())
        print()
    print(f"{len(outcome.runs):,} runs, {outcome.made:,} of them made now.")
    summary.print_failures(outcome.runs.assign(config=outcome.runs["method"]), outcome.folder)
    summary.print_notices([*verdict.edges, *outcome.notices])
    summary.print_contradictions(outcome.contradictions)
    print(f"Winner   {printable(outcome.folder / 'best.yaml')}")
    summary.print_pointers(outcome)
