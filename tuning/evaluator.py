"""Makes the runs that a study asks for, unless they are stored, and scores them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

from pipelines.campaign.runs import Run
from pipelines.campaign.sources import Item
from pipelines.progress import Forecast, Listener, Progress
from solvers.core.result import Status
from solvers.core.sense import sign
from tuning.scoring import Observation, score
from tuning.study import Study
from tuning.trial import Trial


class Maker(Protocol):
    """Who makes a study's runs. It is all that a search needs of a `Session`."""

    @property
    def cores(self) -> int: ...
    @property
    def in_flight(self) -> int: ...
    def submit(self, run: Run, parent: str | None, /) -> None: ...
    def collect(self) -> list[tuple[Run, dict[str, Any]]]: ...
    def flush(self) -> None: ...
    def raise_if_interrupted(self) -> None: ...


def group_of(trial: Trial) -> str:
    """The trial's key in MLflow. A study of the same name in another folder may share the experiment."""
    return f"trial-{trial.number}-{trial.config.id}"


class Evaluator:
    """`spent` counts the runs on training instances, whenever they were made."""

    def __init__(self, session: Maker, study: Study, stored: Iterable[Mapping[str, Any]] = ()) -> None:
        """Each `stored` row has a `run_id`, an `instance_id` and the columns that a score needs."""
        self.session, self._spec, self.spent = session, study.spec, 0
        self._training = {item.id for item in study.train}
        self._observations: dict[str, Observation] = {}
        for row in stored:
            self._observe(row["run_id"], row["instance_id"], row)

    def _observe(self, run_id: str, instance_id: str, row: Mapping[str, Any]) -> None:
        self.spent += instance_id in self._training
        self._observations[run_id] = Observation.of(row)

    def __contains__(self, run: Run) -> bool:
        return run.id in self._observations

    def ask(self, run: Run, trial: Trial) -> None:
        """Start the run, unless it is stored."""
        if run not in self:
            self.session.submit(run, group_of(trial))

    def wait(self) -> list[Run]:
        """The runs that finish within a moment."""
        finished = self.session.collect()
        for run, row in finished:
            self._observe(run.id, run.item.id, row)
        return [run for run, _ in finished]

    def make(self, wanted: Iterable[tuple[Run, Trial]], stage: str, listener: Listener) -> None:
        self.session.raise_if_interrupted()
        missing = {run.id: (run, trial) for run, trial in wanted if run not in self}
        total, forecast = len(missing), Forecast(run for run, _ in missing.values())
        for run, trial in missing.values():
            self.ask(run, trial)
        while missing:
            for run in self.wait():
                if missing.pop(run.id, None):
                    forecast.finished(run, self._observations[run.id].seconds)
            listener(Progress(stage, total - len(missing), total, forecast.seconds_left(self.session.cores)))

    def objective(self, run: Run) -> float | None:
        return self._observations[run.id].objective

    def any_reported(self) -> bool:
        return any(one.status == Status.REPORTED for one in self._observations.values())

    def mean_seconds(self) -> float:
        return sum(one.seconds for one in self._observations.values()) / max(1, len(self._observations))

    def reference(self, item: Item, runs: Sequence[Run]) -> float | None:
        """The catalogue's best known value, or else the best plan among these runs of the instance."""
        if item.reference is not None:
            return item.reference
        found = [value for run in runs if (value := self.objective(run)) is not None]
        return min(found, key=lambda value: sign(item.sense) * value, default=None)

    def scores(self, run: Run, reference: float | None) -> list[float]:
        observation, limit = self._observations[run.id], run.config.budget.time_limit
        return [
            score(goal, observation, reference, limit, self._spec.tolerance, run.item.sense)
            for goal in self._spec.goal
        ]
