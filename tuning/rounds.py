"""The search under a budget of runs: a race in rounds, on blocks that no trial has met before.

A *block* is an instance with a seed. In each round the best trials so far, the *survivors*, run beside some
*newcomers*. The last round is the finalists'. A round is written to the journal before its runs are made, and
follows from the runs before it alone, so neither a kill nor the number of workers changes the study.
"""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from pipelines.campaign.config import Config
from pipelines.campaign.runs import Run
from pipelines.progress import Listener, Progress
from tuning.clock import Clock
from tuning.evaluator import Evaluator
from tuning.journal import Journal
from tuning.model import Model, Seen
from tuning.newcomers import newcomers
from tuning.proposals import given
from tuning.references import References
from tuning.study import Study
from tuning.trial import Choice, Trial

# The share of the runs that is kept for the finalists.
_FINAL_SHARE = 0.15
# The share of a round's places that goes to survivors.
_SURVIVOR_SHARE = 0.25
# The trials of a round: enough to compare on one block, and few enough to leave many rounds to learn in.
_SIZE = 12
# A large budget has larger rounds, of a trial for so many runs, which keeps more cores busy.
_RUNS_FOR_A_PLACE = 250
# It has more blocks in a round too, since the model's cost grows with the cube of the trials.
_MOST_PLACES = 32
_MOST_ROUNDS = 35
# A small budget has smaller rounds, so that there are at least so many.
_FEWEST_ROUNDS = 8
# The model's settings are fitted in each of the first so many rounds, and then once in so many.
_FIT_PERIOD = 4


class Round(NamedTuple):
    """`new` has the newcomers' values. Only the finalists' round has `terms`: the study's limits then."""

    survivors: list[int]
    new: list[dict[str, Any]]
    blocks: list[int]
    settings: list[float]
    terms: list[Any] | None = None


def round_shape(runs: int) -> tuple[int, int]:
    """The trials and the blocks of a round."""
    size = max(2, min(runs // _FEWEST_ROUNDS, max(_SIZE, min(_MOST_PLACES, runs // _RUNS_FOR_A_PLACE))))
    return size, math.ceil(runs / (_MOST_ROUNDS * size))


class Rounds:
    def __init__(self, study: Study, journal: Journal, evaluator: Evaluator) -> None:
        self._study, self._journal, self._evaluator = study, journal, evaluator
        self._budget, self._clock = study.spec.runs or 0, Clock(study, journal, evaluator)
        self._terms = [study.spec.runs, study.spec.trials, study.spec.total_time, study.spec.finalists]
        self._references = References(journal, evaluator)
        self.trials: list[Trial] = []
        self._rounds: list[Round] = []
        self._positions: list[np.ndarray] = []
        self._seen: dict[str, Seen] = {}
        self._blocks: dict[tuple[str, int], int] = {}
        self._instances: dict[str, int] = {}

    def run(self, listener: Listener) -> Choice:
        while True:
            key = f"round {len(self._rounds)}"
            if stored := self._journal.recall(key):
                self._play(Round(*stored), listener)
            elif planned := self._plan():
                self._evaluator.session.flush()  # The runs that it follows from must not be lost.
                self._journal.keep(key, planned)
                self._play(planned, listener)
                self._clock.keep()
            else:
                return self._choice()

    def _play(self, played: Round, listener: Listener) -> None:
        numbers = [*played.survivors, *range(len(self.trials), len(self.trials) + len(played.new))]
        for values in played.new:
            self.trials.append(self._journal.begin(len(self.trials), values))
            self._positions.append(
                self._study.space.positions(self._study.tuned_values(self.trials[-1].config))
            )
        by_id = {trial.config.id: trial for trial in self.trials}
        runs = self._new_runs([self.trials[number].config for number in numbers], played.blocks)
        wanted, stage = [(run, by_id[run.config.id]) for run in runs], "Finalists" if played.terms else "Runs"
        self._evaluator.make(wanted, stage, lambda news: listener(self._progress(news)))
        by_defaults = [run for run, trial in wanted if trial.number == 0]
        for run, trial in wanted:
            scores = self._evaluator.scores(run, self._references.of(run, by_defaults))
            block = self._blocks.setdefault((run.item.id, run.seed), len(self._blocks))
            instance = self._instances.setdefault(run.item.id, len(self._instances))
            self._seen[run.id] = Seen(trial.number, block, instance, scores[0])
            trial.scores.append(scores)
        self._references.keep()
        self._rounds.append(played)

    def _new_runs(self, configs: Sequence[Config], blocks: Sequence[int]) -> list[Run]:
        """The defaults also run on an instance that is met for the first time, if they set its reference."""
        runs, met = [], set(self._instances)
        for item, seed in map(self._study.block, blocks):
            defaults = [self._study.defaults] * (item.reference is None and item.id not in met)
            runs += [Run.of(item, config, seed) for config in (*defaults, *configs)]
            met.add(item.id)
        return list({run.id: run for run in runs if run.id not in self._seen}.values())

    def _plan(self) -> Round | None:
        last = self._rounds[-1] if self._rounds else None
        if last and last.terms == self._terms:
            return None
        model = self._model(fit=len(self._rounds) < _FIT_PERIOD or len(self._rounds) % _FIT_PERIOD == 0)
        searching = self._search_round(model)
        if searching or model is None or (last and last.terms and last.terms[-1] == self._terms[-1]):
            return searching
        finalists = self._best(model, self._study.spec.finalists)
        # Where the time or the space ended the search, the finalists get their share of what it took.
        share = math.ceil(len(self._seen) * _FINAL_SHARE / (1 - _FINAL_SHARE)) + len(finalists)
        runs = min(self._left, share) if self._left > 2 * self._reserve else self._left
        blocks = self._blocks_within([self.trials[number].config for number in finalists], runs, runs)
        return Round(finalists, [], blocks if len(finalists) > 1 else [], model.settings, self._terms)

    def _search_round(self, model: Model | None) -> Round | None:
        study, (size, blocks) = self._study, round_shape(self._budget)
        left = self._left - self._reserve
        if model and (left < 3 or self._clock.is_up(min(self._reserve, len(self._seen) * _FINAL_SHARE))):
            return None
        # One run may be the defaults'. The first round has no model to go by, so it is twice as large.
        places = min(size, left - 1) if model else min(2 * size, max(2, left // 2))
        survivors = max(1, round(places * _SURVIVOR_SHARE)) if model else 0
        allowed = study.trials - len(self.trials)
        new = given(study, self.trials)[: int(min(allowed, max(1, left - 1 - survivors)))]
        count = int(min(allowed, places - survivors)) - len(new)
        if count > 0:
            begun = [Trial(0, 0, values, config) for values, config in new]
            new += newcomers(study, [*self.trials, *begun], model, count, len(self._seen) / self._budget)
        # With nothing new to try, the field narrows as the budget is spent.
        field = max(survivors, places - len(new) if new else min(places, 2 + places * left // self._budget))
        best = self._best(model, field) if model else []
        configs = [*(self.trials[number].config for number in best), *(config for _, config in new)]
        chosen = self._blocks_within(configs, blocks, left)
        if model and (not chosen or len(configs) < 2):
            return None
        return Round(best, [values for values, _ in new], chosen, model.settings if model else [])

    def _blocks_within(self, configs: Sequence[Config], most: int, runs: int) -> list[int]:
        """The next blocks that the runs pay for. A deterministic method has nothing new after one lap."""
        first = 1 + max((block for one in self._rounds for block in one.blocks), default=-1)
        chosen, cost = list[int](), 0
        for block in range(first, first + (len(self._study.train) if configs[0].deterministic else most)):
            more = len(self._new_runs(configs, [block]))
            if cost + more > runs or len(chosen) == most:
                break
            chosen, cost = chosen + [block] * bool(more), cost + more
        return chosen

    @property
    def _left(self) -> int:
        return self._budget - len(self._seen)

    @property
    def _reserve(self) -> int:
        finalists = self._study.spec.finalists
        return min(self._budget // 2, max(finalists + 1, round(_FINAL_SHARE * self._budget))) * (
            finalists > 1
        )

    def _model(self, *, fit: bool) -> Model | None:
        if not self._rounds:
            return None
        seen, settings = list(self._seen.values()), self._rounds[-1].settings
        return Model(self._study.space, np.array(self._positions), seen, settings, fit=fit)

    def _best(self, model: Model, count: int) -> list[int]:
        ranked = model.effects.argsort(kind="stable").tolist()
        return ([number for number in ranked if number or self._study.defaults_may_win] or ranked)[:count]

    def _choice(self) -> Choice:
        """The finalists are in the model's order, which decides between equals."""
        last, model = self._rounds[-1], self._model(fit=False)
        assert model
        self._evaluator.session.flush()
        for trial, estimate in zip(self.trials, model.estimates().tolist(), strict=True):
            trial.result, trial.stopped = [estimate], trial.number not in last.survivors
            self._journal.end(trial)
        finalists, blocks = (
            [self.trials[number] for number in last.survivors],
            list(map(self._study.block, last.blocks)),
        )
        if finalists[0].config.deterministic:
            blocks = [(item, 0) for item in self._study.train]
        runs = [[Run.of(item, trial.config, seed).id for trial in finalists] for item, seed in blocks]
        shared = [[self._seen[one].score for one in row] for row in runs if self._seen.keys() >= set(row)]
        scores = {
            trial.number: fmean(column)
            for trial, column in zip(finalists, zip(*shared, strict=True), strict=False)
        }
        return Choice(
            self.trials, min(finalists, key=lambda trial: scores.get(trial.number, 0)), scores, model
        )

    def _progress(self, news: Progress) -> Progress:
        done = len(self._seen) + news.done
        left = self._clock.seconds_left(done, self._budget)
        return Progress(news.stage, done, self._budget, left, f"{len(self.trials):,} trials")
