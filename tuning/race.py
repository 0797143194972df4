"""The search: several trials in flight, each stopped once it is significantly worse than the best."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from pipelines.campaign.runs import Run
from pipelines.progress import Listener, Progress
from tuning.evaluator import Evaluator
from tuning.journal import Journal
from tuning.proposals import propose
from tuning.study import Study
from tuning.trial import FIRST_TEST, Trial, front


@dataclass
class _Candidate:
    """A trial that is still in the race, with its runs in order, of which the first `asked` are started."""

    trial: Trial
    runs: list[Run]
    asked: int = 0


class Race:
    def __init__(
        self, study: Study, journal: Journal, evaluator: Evaluator, on_change: Callable[[Trial], None]
    ) -> None:
        self._study, self._journal, self._evaluator, self._on_change = study, journal, evaluator, on_change
        self.trials = journal.trials()
        self.references: dict[str, float] = dict(journal.recall("references") or {})
        self._proposals = propose(study, journal, self.trials)
        self._alive = [
            _Candidate(trial, study.training_runs(trial.config))
            for trial in self.trials
            if trial.result is None
        ]
        self._elites = front(self.trials)
        self._defaults: dict[str, list[Run]] = {}
        for run in study.training_runs(study.configure(study.declared_defaults, 0)):
            self._defaults.setdefault(run.item.id, []).append(run)
        self._earlier_seconds: float = journal.recall("seconds") or 0.0
        self._earlier_trials = len(self.trials) - len(self._alive)
        self._began = time.monotonic()
        self._out_of_time = bool(self.trials) and journal.recall("spent") == (
            study.spec.total_time or math.nan
        )

    def run(self, listener: Listener) -> None:
        for trial in self.trials:
            self._on_change(trial)
        while self._submit_runs() or self._alive:
            if self._evaluator.session.in_flight:
                self._evaluator.wait()
            self._score_runs()
            listener(self._progress())
        while self._evaluator.session.in_flight:
            self._evaluator.wait()

    def _submit_runs(self) -> bool:
        """Keep the cores busy: with runs that a trial is sure to need, then new trials, then any run."""
        session, submitted = self._evaluator.session, False
        # A few more than the cores, so that none idles while the sampler thinks.
        while session.in_flight < session.cores + max(2, session.cores // 4):
            session.raise_if_interrupted()
            candidate = next(
                (one for one in self._alive if one.asked < self._runs_needed(one)),
                None,
            )
            if candidate is None and self._score_runs():
                continue
            candidate = (
                candidate
                or self._start_trial()
                or next((one for one in self._alive if one.asked < len(one.runs)), None)
            )
            if candidate is None:
                break
            self._evaluator.ask(candidate.runs[candidate.asked], candidate.trial)
            candidate.asked, submitted = candidate.asked + 1, True
        return submitted

    def _runs_needed(self, candidate: _Candidate) -> int:
        """A trial that has held up for long may run a little ahead of its test."""
        seen = len(candidate.trial.scores)
        raced = self._study.spec.racing and candidate.trial.number > 0
        return min(
            len(candidate.runs),
            max(FIRST_TEST, seen + 1, seen * 3 // 2 - 2) if raced else len(candidate.runs),
        )

    def _start_trial(self) -> _Candidate | None:
        if len(self.trials) >= self._study.trials or (self.trials and self._time_is_up()):
            return None
        if (trial := next(self._proposals, None)) is None:
            return None
        self.trials.append(trial)
        self._journal.record(trial)
        self._on_change(trial)
        self._alive.append(_Candidate(trial, self._study.training_runs(trial.config)))
        return self._alive[-1]

    def _score_runs(self) -> bool:
        """Score the runs that have come in, and end the trials that they decide. Returns whether any had."""
        scored = False
        for candidate in list(self._alive):
            trial = candidate.trial
            while trial.result is None and self._can_score(run := candidate.runs[len(trial.scores)]):
                trial.scores.append(self._evaluator.scores(run, self.reference_for(run)))
                scored, candidate.asked = True, max(candidate.asked, len(trial.scores))
                if len(trial.scores) == len(candidate.runs):
                    trial.result = trial.mean().tolist()
                    self._elites = front([*self._elites, trial])
                elif self._study.spec.racing and trial.number > 0:
                    trial.stop_if_beaten(self._elites)
            if trial.result is not None:
                self._alive.remove(candidate)
                self._evaluator.session.flush()  # The journal must never be ahead of the stored runs.
                if self.references != self._journal.recall("references"):
                    self._journal.keep("references", dict(self.references))
                self._journal.keep("seconds", self._seconds())
                self._journal.record(trial)
                self._on_change(trial)
        return scored

    def _can_score(self, run: Run) -> bool:
        """The defaults set the references, so no trial is scored until they have run everywhere."""
        if self.trials[0].result is not None:
            return run in self._evaluator
        mine = run.config.id == self.trials[0].config.id
        return mine and all(one in self._evaluator for one in self._defaults[run.item.id])

    def reference_for(self, run: Run) -> float | None:
        """Fixed for good: the catalogue's value, else the defaults' best plan, else the first plan found."""
        item = run.item
        if item.id not in self.references:
            by_defaults = self._evaluator.reference(
                item, [one for one in self._defaults[item.id] if one in self._evaluator]
            )
            found = self._evaluator.objective(run) if by_defaults is None else by_defaults
            if found is not None:
                self.references[item.id] = found
        return self.references.get(item.id)

    def _seconds(self) -> float:
        return self._earlier_seconds + time.monotonic() - self._began

    def _time_is_up(self) -> bool:
        """The finalists' and the test's runs come out of the total time too, up to half of it."""
        spec, total = self._study.spec, self._study.spec.total_time
        if total is not None and not self._out_of_time:
            closing = ((spec.finalists + 1) * len(self._study.train) + 2 * len(self._study.test)) * len(
                spec.seeds
            )
            reserve = min(total / 2, closing * self._evaluator.mean_seconds() / self._evaluator.session.cores)
            if self._seconds() + reserve >= total:
                self._out_of_time = True
                self._journal.keep("spent", total)
        return self._out_of_time

    def _progress(self) -> Progress:
        done, total = len(self.trials) - len(self._alive), self._study.trials
        pace = (time.monotonic() - self._began) / (done - self._earlier_trials or math.nan)
        limits = (pace * (total - done), (self._study.spec.total_time or math.inf) - self._seconds())
        left = min((max(0.0, one) for one in limits if math.isfinite(one)), default=None)
        best = f"best {self._study.spec.goal[0]} {self._elites[0].mean()[0]:.3g}%" if self._elites else ""
        return Progress("Trials", done, int(total) if math.isfinite(total) else None, left, best)
