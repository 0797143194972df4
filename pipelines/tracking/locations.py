"""Where the artifacts of an experiment in a database lie: in the results folder, or with a team's server."""

import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from mlflow import MlflowClient
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

from pipelines.tracking.database import DatabaseExperiment
from pipelines.tracking.experiment import KIND, is_local, local_path
from pipelines.tracking.schema import SERVED
from pipelines.tracking.uri import ARTIFACTS
from solvers.core.errors import InputError


class OwnExperiment(DatabaseExperiment):
    """In a folder's own database. MLflow takes only absolute locations, so they follow the folder."""

    def __init__(self, client: MlflowClient, tables: SqlAlchemyStore, files: Path, name: str) -> None:
        self._files = files
        super().__init__(client, tables, name)
        if self.artifacts != files.as_uri() and _is_in_a_results_folder(self.artifacts):
            self._relocate(files.as_uri())

    def why_no_files(self) -> str | None:
        ours = self.artifacts == self._files.as_uri()
        return None if ours else f"someone else made the experiment, with its artifacts in {self.artifacts}"

    def put_files(self, run_id: str, files: Mapping[str, bytes], stale: Iterable[str]) -> None:
        place = self._place(run_id) / "artifacts"
        place.mkdir(parents=True, exist_ok=True)
        for name in {*stale, *files}:
            (place / name).unlink(missing_ok=True)
        for name, content in files.items():
            (place / name).write_bytes(content)

    def remove(self, run_id: str) -> None:
        super().remove(run_id)
        shutil.rmtree(self._place(run_id), ignore_errors=True)

    def _create(self) -> str:
        return self.client.create_experiment(self.name, self._files.as_uri(), KIND)

    def _place(self, run_id: str) -> Path:
        # A folder may come from anyone, and its database must not lead us out of it.
        if not re.fullmatch("[0-9a-f]{32}", run_id):
            raise InputError(f"has a run with the id {run_id!r}, which is not one of MLflow's")
        return self._files / run_id


class SharedExperiment(DatabaseExperiment):
    """In a database that others read through a server."""

    def __init__(self, client: MlflowClient, tables: SqlAlchemyStore, name: str) -> None:
        super().__init__(client, tables, name)
        # Quaylab 0.1.0 named a place in its results folder, and put nothing there.
        unused = _is_in_a_results_folder(self.artifacts) and not local_path(self.artifacts).exists()
        if unused and any(self.copies()):
            self._relocate(f"{tables.artifact_root_uri.rstrip('/')}/{self.id}")

    def why_no_files(self) -> str | None:
        if self.artifacts.startswith(SERVED) or is_local(self.artifacts):
            return "a database holds no files. Syncing to the http:// address of its server adds them"
        return None


def _is_in_a_results_folder(location: str) -> bool:
    """A location that a server chose ends in the experiment's number."""
    return location.startswith("file:") and location.endswith(f"/{ARTIFACTS}")
