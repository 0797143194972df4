"""Makes the runs that a study asks for, unless they are stored, and scores them."""

from collections.abc import Iterable, Sequence

from pipelines.campaign.runs import Run
from pipelines.campaign.sources import Item
from pipelines.progress import Forecast, Listener, Progress
from pipelines.session import Session
from tuning.scoring import COLUMNS, Observation, score
from tuning.spec import StudySpec
from tuning.trial import Trial


def group_of(trial: Trial) -> str:
    """The trial's key in MLflow. A study of the same name in another folder may share the experiment."""
    return f"trial-{trial.number}-{trial.config.id}"


class Evaluator:
    def __init__(self, session: Session, spec: StudySpec) -> None:
        self.session, self._spec = session, spec
        self._observations: dict[str, Observation] = {}
        for batch in session.stored().select(["run_id", *COLUMNS]).to_batches(5000):
            self._observations |= {row["run_id"]: Observation.of(row) for row in batch.to_pylist()}

    def __contains__(self, run: Run) -> bool:
        return run.id in self._observations

    def ask(self, run: Run, trial: Trial) -> None:
        """Start the run, unless it is stored."""
        if run not in self:
            self.session.submit(run, group_of(trial))

    def wait(self) -> list[Run]:
        """The runs that finish within a moment."""
        finished = self.session.collect()
        self._observations |= {run.id: Observation.of(row) for run, row in finished}
        return [run for run, _ in finished]

    def make(self, wanted: Iterable[tuple[Run, Trial]], stage: str, listener: Listener) -> None:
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

    def mean_seconds(self) -> float:
        return sum(one.seconds for one in self._observations.values()) / max(1, len(self._observations))

    def reference(self, item: Item, runs: Sequence[Run]) -> float | None:
        """The catalogue's best known value, or else the best plan among these runs of the instance."""
        if item.reference is not None:
            return item.reference
        return min((value for run in runs if (value := self.objective(run)) is not None), default=None)

    def scores(self, run: Run, reference: float | None) -> list[float]:
        observation, limit = self._observations[run.id], run.config.budget.time_limit
        return [score(goal, observation, reference, limit, self._spec.tolerance) for goal in self._spec.goal]
