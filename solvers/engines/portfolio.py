"""A portfolio: searches that run side by side, each on a thread, and share their best plan and bound.

    run_portfolio(search, [prove, *[anneal] * (search.budget.threads - 1)])

Each *member* is a function of its own `Search`, which has its own seed and the whole budget. Its `step`
brings in what the others have found, so `objective`, `plan` and `best_bound` are the portfolio's. Kernels
and HiGHS release Python's lock, so members run at once while they are in those.

Under an iteration budget the clock must decide nothing. The members then count *epochs* of a few steps, and
at the end of each a member takes what all had published one epoch before, waiting for it if need be.
"""

import sys
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from solvers.core.record import Event, Record
from solvers.core.search import Search

# Steps take a few milliseconds each, so news is at most a tenth of a second old, and waits are rare.
_EPOCH_STEPS = 16
# A thread that comes out of a kernel waits this long for Python's lock. The usual 5 ms is a whole step.
_SWITCH_SECONDS = 1e-4


def run_portfolio(search: Search, members: Sequence[Callable[[Search], object]]) -> None:
    """Run the members until all have returned.

    Args:
        search: It gets their plans, bounds, proofs, notes and details. Once it is finished, so are they.
        members: The first runs in this thread. A lone member is given `search` itself.

    Raises:
        BaseException: What a member raised, after the others have been stopped.
    """
    if len(members) == 1:
        members[0](search)
        return
    shared = _Shared(search, len(members))
    contexts = [_Member(shared, number) for number in range(len(members))]
    threads = [
        threading.Thread(target=context.run, args=[member], daemon=True)
        for context, member in zip(contexts[1:], members[1:], strict=True)
    ]
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        for thread in threads:
            thread.start()
        contexts[0].run(members[0])
        for thread in threads:
            thread.join()
    finally:
        shared.abandoned = True  # for Ctrl-C during the wait
        sys.setswitchinterval(usual)
    for context in contexts:
        _take(search, context.record)
        search.report(**context.record.details)
        for note in context.record.notes:
            search.note(note)
    search.iterations += contexts[0].iterations
    if shared.errors:
        raise shared.errors[0]


class _Shared:
    def __init__(self, search: Search, members: int) -> None:
        self.search = search
        self.repeatable = search.budget.iterations is not None
        self.changed = threading.Condition()
        self.published: list[dict[int, Record]] = [{} for _ in range(members)]  # by member and epoch
        self.final: dict[int, tuple[int, Record]] = {}  # by member: the epoch in which it returned
        self.errors: list[BaseException] = []
        self.abandoned = False

    def news(self, member: int, epoch: int) -> Record | None:
        """What a member knew at the end of an epoch, once it has got that far."""
        ended, record = self.final.get(member, (epoch + 1, None))
        return record if ended <= epoch else self.published[member].get(epoch)


class _Member(Search):
    def __init__(self, shared: _Shared, number: int) -> None:
        stage = shared.search.part()
        vars(self).update(vars(stage))
        whole = shared.search.budget
        left = None if whole.iterations is None else max(1, whole.iterations - shared.search.iterations)
        self.budget = replace(stage.budget, iterations=left, target=whole.target, threads=1)
        self._shared, self._number, self._epoch = shared, number, 0
        self._listener = None
        _take(self, shared.search.record)
        if shared.repeatable:
            self._whole = None
        # Where runs must repeat, only the first member reports as it goes, so that ties fall one way.
        if number == 0 or not shared.repeatable:
            self._listener = self._pass_up

    def run(self, member: Callable[[Search], object]) -> None:
        try:
            member(self)
        except BaseException as error:
            self._shared.errors.append(error)
            self._shared.abandoned = True
        finally:
            with self._shared.changed:
                self._shared.final[self._number] = self._epoch, self.record
                self._shared.changed.notify_all()

    def finished(self) -> bool:
        return self._shared.abandoned or super().finished()

    def step(self) -> bool:
        if not self._shared.repeatable:
            with self._shared.changed:
                _take(self, self._shared.search.record)
        elif self.iterations >= (self._epoch + 1) * _EPOCH_STEPS:
            self._end_epoch()
        return super().step()

    def _end_epoch(self) -> None:
        shared, epoch = self._shared, self._epoch
        members = range(len(shared.published))
        with shared.changed:
            shared.published[self._number][epoch] = replace(self.record, trace=[])
            # This member has seen every other end the epoch before last, so none needs an older one.
            shared.published[self._number].pop(epoch - 4, None)
            self._epoch += 1
            shared.changed.notify_all()
            if epoch:
                shared.changed.wait_for(lambda: all(shared.news(other, epoch - 1) for other in members))
                for record in filter(None, (shared.news(other, epoch - 1) for other in members)):
                    _take(self, record)

    def _pass_up(self, event: Event) -> None:
        if event.kind in ("plan", "bound", "infeasible"):
            with self._shared.changed:
                _take(self._shared.search, self.record)


def _take(search: Search, record: Record) -> None:
    if record.plan is not None:
        search.offer(record.plan, record.objective)
    if record.bound is not None:
        search.bound(record.bound)
    if record.infeasible and not search.record.infeasible:
        search.infeasible("")
