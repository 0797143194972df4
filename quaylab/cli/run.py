"""`quaylab run`."""

from typing import Annotated

import typer

from quaylab.cli.campaign_options import Address, Out, TrackingUri, Workers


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
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Leave the report to `quaylab report`.")
    ] = False,
) -> None:
    """Run a campaign, or what is missing of it, and write its report."""
    from pipelines.outcome import Outcome
    from quaylab import campaigns
    from quaylab.cli.progress import shown_progress
    from quaylab.cli.summary import print_outcome, print_preview

    with shown_progress() as progress:
        outcome = campaigns.run(
            campaign,
            out,
            workers=workers,
            address=address,
            tracking_uri=tracking_uri,
            dry_run=dry_run,
            retry_failed=retry_failed,
            report=not no_report,
            progress=progress,
        )
    if isinstance(outcome, Outcome):
        print_outcome(outcome)
        raise typer.Exit(0 if outcome.ok else 1)
    print_preview(outcome)
