"""One MLflow experiment through MLflow's client, which serves every kind of store."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, RunTag

from pipelines.tracking.records import GROUP_TAG, RUN_TAG, STAMP_TAG, Record


class Copy(NamedTuple):
    """What the experiment already holds of a run or a group."""

    id: str
    stamp: str
    whole: bool


class Experiment:
    batch = 1
    """How many runs `add` should be given at once."""

    def __init__(self, uri: str, name: str, artifacts: str | None = None) -> None:
        self.client = MlflowClient(uri, registry_uri=uri)
        found = self.client.get_experiment_by_name(name)
        if found is None:
            # The tag makes the UI open on the table of runs.
            kind = {"mlflow.experimentKind": "custom_model_development"}
            found = self.client.get_experiment(self.client.create_experiment(name, artifacts, kind))
        elif found.lifecycle_stage != "active":
            self.client.restore_experiment(found.experiment_id)
        self.id: str = found.experiment_id
        self.artifacts: str = found.artifact_location

    def copies(self) -> Iterator[tuple[str, str, Copy]]:
        """Each run of ours as its identifying tag, that tag's value, and the copy."""
        token = None
        while True:
            page = self.client.search_runs([self.id], max_results=1000, page_token=token)
            for run in page:
                tags = run.data.tags
                copy = Copy(run.info.run_id, tags.get(STAMP_TAG, ""), run.info.status != "RUNNING")
                yield from ((tag, tags[tag], copy) for tag in (RUN_TAG, GROUP_TAG) if tag in tags)
            if not (token := page.token):
                return

    def add(self, records: Sequence[Record]) -> list[str]:
        ids = [self.begin(record) for record in records]
        for run_id, record in zip(ids, records, strict=True):
            self.complete(run_id, record)
        return ids

    def begin(self, record: Record) -> str:
        """The tags go with the first call, so a copy that is cut off later can be found and completed."""
        return self.client.create_run(self.id, record.start, record.tags, record.name).info.run_id

    def complete(self, run_id: str, record: Record) -> None:
        params = [Param(key, value) for key, value in record.params.items()]
        self.client.log_batch(run_id, [Metric(*point) for point in record.points], params)
        if record.status != "RUNNING":
            self.client.set_terminated(run_id, record.status, record.end)

    def retag(self, run_id: str, tags: dict[str, Any]) -> None:
        self.client.log_batch(run_id, tags=[RunTag(key, value) for key, value in tags.items()])

    def remove(self, run_id: str) -> None:
        self.client.delete_run(run_id)
