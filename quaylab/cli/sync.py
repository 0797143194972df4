"""`quaylab sync`."""

from quaylab.cli.campaign_options import ResultsFolder, TrackingUri
from quaylab.cli.streams import printable


def sync(folder: ResultsFolder, tracking_uri: TrackingUri = None) -> None:
    """Complete or rebuild the MLflow mirror of a results folder."""
    from quaylab import campaigns
    from quaylab.cli.progress import shown_progress

    with shown_progress() as progress:
        place = campaigns.sync(folder, tracking_uri, progress=progress)
    print(f"Every stored run is in MLflow at {printable(place)}.")
