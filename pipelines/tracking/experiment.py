"""One MLflow experiment through MLflow's client, which serves every kind of store."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, RunTag
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from pipelines.tracking.messages import Refusal
from pipelines.tracking.records import FILES_TAG, IDENTITY_TAGS, REVISION_TAG, STAMP_TAG, Record, Revision

# This tag makes the UI open on the table of runs.
KIND = {"mlflow.experimentKind": "custom_model_development"}
# The most runs that every server gives in one answer.
_PAGE = 1000
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class Copy(NamedTuple):
    """What the experiment already holds of a run, a group or a configuration: its id, and our marks on it."""

    id: str
    stamp: str
    whole: bool
    revision: str = ""
    files: str = ""

    @classmethod
    def of(cls, run_id: str, status: str, tags: Mapping[str, str]) -> "Copy":
        revision, files = tags.get(REVISION_TAG, ""), tags.get(FILES_TAG, "")
        return cls(run_id, tags.get(STAMP_TAG, ""), status != "RUNNING", revision, files)


class Experiment:
    """An experiment, which is made if there is none of that name.

    Raises:
        Refusal: Someone has deleted it.
    """

    batch = 1
    """How many runs `add` and `revise` should be given at once."""

    def __init__(self, client: MlflowClient, name: str) -> None:
        self.client, self.name = client, name
        found = client.get_experiment_by_name(name) or client.get_experiment(self._create())
        self._require_active(found.lifecycle_stage)
        self.id: str = found.experiment_id
        self.artifacts: str = found.artifact_location
        self.tags: dict[str, str] = dict(found.tags)
        # Each run's name, and the keys of its tags and metrics. They save asking before each revision.
        self._seen: dict[str, tuple[str, tuple[str, ...]]] = {}

    def copies(self) -> Iterator[tuple[str, str, Copy]]:
        """Each run of ours as its identifying tag, that tag's value, and the copy."""
        token = None
        while True:
            page = self.client.search_runs([self.id], max_results=_PAGE, page_token=token)
            for run in page:
                tags, info = run.data.tags, run.info
                self._note(info.run_id, info.run_name, [*tags, *run.data.metrics])
                copy = Copy.of(info.run_id, info.status, tags)
                yield from ((tag, tags[tag], copy) for tag in IDENTITY_TAGS if tag in tags)
            if not (token := page.token):
                return

    def add(self, records: Sequence[Record]) -> list[str]:
        ids = [self.begin(record) for record in records]
        for run_id, record in zip(ids, records, strict=True):
            self.complete(run_id, record)
            self._note(run_id, record.name, [*record.tags, *(point.key for point in record.points)])
        return ids

    def begin(self, record: Record) -> str:
        """The tags go with the first call, so a copy that is cut off later can be found."""
        return self.client.create_run(self.id, record.start, record.tags, record.name).info.run_id

    def complete(self, run_id: str, record: Record) -> None:
        params = [Param(key, value) for key, value in record.params.items()]
        self.client.log_batch(run_id, [Metric(*point) for point in record.points], params)
        if record.status != "RUNNING":
            self.client.set_terminated(run_id, record.status, record.end)

    def revise(self, revisions: Mapping[str, Revision], now: int) -> None:
        """Change runs in place. A server cannot forget a metric, so one that has gone becomes NaN."""
        for run_id, revision in revisions.items():
            name, keys = self._seen[run_id]
            if name != revision.name:
                self.client.update_run(run_id, name=revision.name)
            for key, value in revision.tags.items():
                if value is None and key in keys:
                    self.client.delete_tag(run_id, key)
            metrics = [
                Metric(key, math.nan if value is None else value, now, 0)
                for key, value in revision.metrics.items()
                if value is not None or key in keys
            ]
            tags = revision.marked_tags()
            self.client.log_batch(run_id, metrics, tags=[RunTag(*tag) for tag in tags.items()])
            self._note(run_id, revision.name, [*tags, *(metric.key for metric in metrics)])

    def retag(self, tags: Mapping[str, Mapping[str, Any]]) -> None:
        """Set tags on runs, given by their ids."""
        for run_id, own in tags.items():
            self.client.log_batch(run_id, tags=[RunTag(*tag) for tag in own.items()])

    def remove(self, run_id: str) -> None:
        self.client.delete_run(run_id)

    def set_tag(self, key: str, value: str) -> None:
        if self.tags.get(key) != value:
            self.client.set_experiment_tag(self.id, key, value)
            self.tags[key] = value

    def refresh(self) -> None:
        """Look again at what people may have done to it since it was opened."""
        found = self.client.get_experiment(self.id)
        self._require_active(found.lifecycle_stage)
        self.tags = dict(found.tags)

    def why_no_files(self) -> str | None:
        """Why artifacts cannot be put where its runs' readers would find them, if they cannot."""
        here = urlsplit(self.client.tracking_uri).hostname in _LOOPBACK
        if is_local(self.artifacts) and not (here or local_path(self.artifacts).parent.is_dir()):
            return f"it keeps them in {self.artifacts}, which is not on this machine"
        return None

    def put_files(self, run_id: str, files: Mapping[str, bytes], stale: Iterable[str]) -> None:
        """Store artifacts by their names, and delete the `stale` ones."""
        uri = self.client.get_run(run_id).info.artifact_uri
        for name in stale:
            get_artifact_repository(uri, tracking_uri=self.client.tracking_uri).delete_artifacts(name)
        for name, content in files.items():
            file = Path(name)  # In the copier's private working folder.
            file.write_bytes(content)
            self.client.log_artifact(run_id, str(file))

    def _create(self) -> str:
        return self.client.create_experiment(self.name, tags=KIND)

    def _require_active(self, stage: str) -> None:
        if stage != "active":
            raise Refusal(
                f"the experiment {self.name!r} was deleted there, and stays deleted. To use it again, run "
                "`mlflow experiments restore`; or give the campaign another name"
            )

    def _note(self, run_id: str, name: str, keys: Iterable[str]) -> None:
        self._seen[run_id] = name, tuple(map(sys.intern, set(keys)))


def is_local(location: str) -> bool:
    """Whether an artifact location is a path on one machine."""
    return urlsplit(location).scheme in ("", "file")


def local_path(location: str) -> Path:
    return Path(url2pathname(urlsplit(location).path) if location.startswith("file:") else location)
