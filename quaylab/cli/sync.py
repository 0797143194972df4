"""`quaylab sync`."""

from quaylab.cli.campaign_options import ResultsFolder, TrackingUri
from quaylab.cli.streams import printable, tell


def sync(folder: ResultsFolder, tracking_uri: TrackingUri = None) -> None:
    """Complete or rebuild the MLflow mirror of a results folder."""
    from pipelines.store.folder import Folder
    from pipelines.tracking import mirror
    from quaylab.cli.progress import shown_progress

    with shown_progress() as progress:
        synced = mirror.sync(Folder(folder.expanduser()), tracking_uri, progress)
    for notice in synced.notices:
        tell(f"Note: {notice}")
    print(f"Every stored run is in MLflow at {printable(synced.place)}.")
