"""`quaylab run`."""

from typing import Annotated

import typer

from quaylab.cli.campaign_options import Address, NoReport, Out, TrackingUri, Workers


def run(
    campaign: Annotated[
        str, typer.Argument(metavar="CAMPAIGN", help="A YAML file, or a preset such as demo.")
    ],
    out: Out = None,
    workers: Workers = None,
    address: Address = None,
    tracking_uri: TrackingUri = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only validate, and say how many runs there are and how long.")
    ] = False,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Run again what ended in error, timeout or memory.")
    ] = False,
    no_report: NoReport = False,
    shard: Annotated[
        str | None,
        typer.Option(metavar="K/N", help="Make only the K-th of N stable shares. `merge` joins them."),
    ] = None,
    debug: Annotated[
        bool,
        typer.Option("--debug", help="Run in this process, stop at the first failure and store nothing."),
    ] = False,
) -> None:
    """Run a campaign, or what is missing of it, and write its report."""
    from pipelines.outcome import Outcome
    from pipelines.preview import Preview
    from quaylab import campaigns
    from quaylab.cli.debugging import shown_runs
    from quaylab.cli.progress import shown_progress
    from quaylab.cli.summary import print_debugged, print_outcome, print_preview

    with shown_runs() if debug else shown_progress() as progress:
        outcome = campaigns.run(
            campaign,
            out,
            workers=workers,
            address=address,
            tracking_uri=tracking_uri,
            dry_run=dry_run,
            retry_failed=retry_failed,
            report=not no_report,
            shard=shard,
            debug=debug,
            progress=progress,
        )
    if isinstance(outcome, Outcome):
        print_outcome(outcome)
        raise typer.Exit(0 if outcome.ok else 1)
    if isinstance(outcome, Preview):
        print_preview(outcome)
    else:
        print_debugged(outcome)
