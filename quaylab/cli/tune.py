"""`quaylab tune`."""

from typing import TYPE_CHECKING, Annotated

import typer

from quaylab.cli.campaign_options import Address, Out, TrackingUri, Workers
from quaylab.cli.streams import printable

if TYPE_CHECKING:
    from tuning.outcome import StudyOutcome


def tune(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="A YAML file, or a preset such as annealing.")
    ],
    out: Out = None,
    workers: Workers = None,
    address: Address = None,
    tracking_uri: TrackingUri = None,
) -> None:
    """Tune a method's parameters, and test the winner against the defaults."""
    from quaylab import campaigns
    from quaylab.cli.progress import shown_progress

    with shown_progress() as progress:
        outcome = campaigns.tune(
            study, out, workers=workers, address=address, tracking_uri=tracking_uri, progress=progress
        )
    _print(outcome)
    raise typer.Exit(0 if outcome.usable else 1)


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
    print(f"{len(outcome.runs):,} runs, {outcome.made:,} of them made now.")
    summary.print_failures(outcome.runs.assign(config=outcome.runs["method"]), outcome.folder)
    summary.print_notices(outcome.notices)
    summary.print_contradictions(outcome.contradictions)
    print(f"Winner   {printable(outcome.folder / 'best.yaml')}")
    summary.print_pointers(outcome)
