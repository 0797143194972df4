"""The search along a course: several trials in flight, each stopped once it is clearly worse than the best.

All trials take the same *course* of runs. With one core each decision waits for the run before it, so a study
that is resumed makes the same ones.
"""

import math
from dataclasses import dataclass

from pipelines.campaign.runs import Run
from pipelines.progress import Listener, Progress
from tuning.clock import Clock
from tuning.evaluator import Evaluator
from tuning.finals import choose_winner
from tuning.journal import Journal
from tuning.proposals import propose
from tuning.references import References
from tuning.study import Study
from tuning.trial import FIRST_TEST, Choice, Trial, front


@dataclass
class _Candidate:
    """A trial that is still in the race, with its runs in order, of which the first `asked` are started."""

    trial: Trial
    runs: list[Run]
    asked: int = 0


class Race:
    def __init__(self, study: Study, journal: Journal, evaluator: Evaluator) -> None:
        self._study, self._journal, self._evaluator = study, journal, evaluator
        self._clock, self._references = Clock(study, journal, evaluator), References(journal, evaluator)
        self.trials = journal.trials()
        self._proposals = propose(study, self.trials)
        self._alive = [
            _Candidate(trial, study.training_runs(trial.config))
            for trial in self.trials
            if trial.result is None
        ]
        self._elites = front(self._eligible())
        self._defaults: dict[str, list[Run]] = {}
        for run in study.training_runs(study.defaults):
            self._defaults.setdefault(run.item.id, []).append(run)

    def run(self, listener: Listener) -> Choice:
        while self._submit_runs() or self._alive:
            if self._evaluator.session.in_flight:
                self._evaluator.wait()
            self._score_runs()
            listener(self._progress())
        while self._evaluator.session.in_flight:
            self._evaluator.wait()
        eligible = self._eligible() or self.trials
        return Choice(
            self.trials, *choose_winner(self._study, eligible, self._evaluator, self._reference, listener)
        )

    def _eligible(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.number or self._study.defaults_may_win]

    def _reference(self, run: Run) -> float | None:
        return self._references.of(run, self._defaults[run.item.id])

    def _submit_runs(self) -> bool:
        """Keep the cores busy: with runs that a trial is sure to need, then new trials, then any run."""
        session, submitted = self._evaluator.session, False
        # A few more than the cores, so that none idles while the sampler thinks.
        while session.in_flight < session.cores + max(2, session.cores // 4) * (session.cores > 1):
            session.raise_if_interrupted()
            self._score_runs()
            candidate = next(
                (one for one in self._alive if one.asked < self._runs_needed(one)),
                None,
            )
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
        if len(self.trials) >= self._study.trials or (self.trials and self._budget_is_spent()):
            return None
        if (proposal := next(self._proposals, None)) is None:
            return None
        self.trials.append(trial := self._journal.begin(len(self.trials), proposal[0]))
        self._alive.append(_Candidate(trial, self._study.training_runs(trial.config)))
        return self._alive[-1]

    def _budget_is_spent(self) -> bool:
        """Each trial in the race, and the next, must be able to go the whole course."""
        study, evaluator = self._study, self._evaluator
        closing = study.course + study.spec.finalists * study.final_runs
        promised = evaluator.session.in_flight + sum(len(one.runs) - one.asked for one in self._alive)
        return evaluator.spent + promised + closing > (study.spec.runs or math.inf) or self._clock.is_up(
            closing
        )

    def _score_runs(self) -> None:
        """Score the runs that have come in, and end the trials that they decide."""
        for candidate in list(self._alive):
            trial = candidate.trial
            while trial.result is None and self._can_score(run := candidate.runs[len(trial.scores)]):
                trial.scores.append(self._evaluator.scores(run, self._reference(run)))
                candidate.asked = max(candidate.asked, len(trial.scores))
                if len(trial.scores) == len(candidate.runs):
                    trial.result = trial.mean().tolist()
                    self._elites = front(self._eligible())
                elif self._study.spec.racing and trial.number > 0:
                    trial.stop_if_beaten(self._elites)
            if trial.result is not None:
                self._alive.remove(candidate)
                self._evaluator.session.flush()  # The journal must never be ahead of the stored runs.
                self._references.keep()
                self._clock.keep()
                self._journal.end(trial)

    def _can_score(self, run: Run) -> bool:
        """The defaults set the references, so no trial is scored until they have run everywhere."""
        if self.trials[0].result is not None:
            return run in self._evaluator
        mine = run.config.id == self.trials[0].config.id
        return mine and all(one in self._evaluator for one in self._defaults[run.item.id])

    def _progress(self) -> Progress:
        done, total = len(self.trials) - len(self._alive), self._study.trials
        runs = self._study.spec.runs
        left = self._clock.seconds_left(*((self._evaluator.spent, runs) if runs else (done, total)))
        best = f"best {self._study.spec.goal[0]} {self._elites[0].mean()[0]:.3g}%" if self._elites else ""
        return Progress("Trials", done, int(total) if math.isfinite(total) else None, left, best)
