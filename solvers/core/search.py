"""The context of a method: it gives the seed and the budget, and takes each better plan and bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from solvers.core.errors import BrokenRule
from solvers.core.record import Event, Plan, Record
from solvers.core.sense import Sense, sign
from solvers.core.stopwatch import Stopwatch, off_the_clock

if TYPE_CHECKING:
    from numpy.random import Generator


@dataclass(frozen=True)
class Budget:
    """A run ends at the first limit that it meets. Each method says what one of its iterations is."""

    time_limit: float = math.inf
    iterations: int | None = None
    target: float | None = None
    threads: int = 1
    memory: int | None = None


class BrokenPlan(BaseException):
    """Ends a run whose method offered a plan that fails its check, past the method's own handlers."""


def meets(bound: float, objective: float, sense: Sense = "min") -> bool:
    """Whether a bound proves an objective, up to the rounding of floating-point sums."""
    return sign(sense) * bound >= sign(sense) * objective - 1e-6 - 1e-9 * abs(objective)


class Search:
    """The third argument of a method. It holds the budget, and takes each better plan and bound.

    Attributes:
        budget: The run's limits.
        seed: The run's seed.
        iterations: How many iterations `step` has begun.
        sense: `min` or `max`. Objectives, bounds and the target all have their own sign.
        reserve: `stopped` is true once no more than these seconds are left. A method whose smallest step
            is slow sets it to the length of that step.
    """

    def __init__(
        self,
        budget: Budget,
        seed: int = 0,
        watch: Stopwatch | None = None,
        listener: Callable[[Event], None] | None = None,
        cost: Callable[[Plan], float] | None = None,
        sense: Sense = "min",
        snapshot: Callable[[Plan], Plan] | None = None,
    ) -> None:
        self.budget = budget
        self.sense = sense
        self.reserve = 0.0
        self._sign = sign(sense)
        self._snapshot = snapshot
        self.seed = seed
        self.record = Record()
        self.iterations = 0
        self._watch = watch or Stopwatch()
        self._began = 0.0
        self._listener = listener
        self._cost = cost
        self._whole: Search | None = None
        self._parts = 0

    @cached_property
    def rng(self) -> "Generator":
        """A numpy generator made from the seed."""
        with off_the_clock():
            from numpy.random import default_rng
        return default_rng(self.seed)

    def elapsed(self) -> float:
        """Seconds spent, without imports and compilation."""
        return self._watch.seconds() - self._began

    def remaining(self) -> float:
        """Seconds left, infinite where the budget is only one of iterations."""
        return max(0.0, self.budget.time_limit - self.elapsed())

    def progress(self) -> float:
        """The share of the budget spent. Under an iteration budget it ignores the clock, so runs repeat."""
        if self.budget.iterations is not None:
            return min(1.0, self.iterations / self.budget.iterations)
        return min(1.0, self.elapsed() / max(self.budget.time_limit, 1e-9))

    def finished(self) -> bool:
        """Whether nothing is left to gain: a proof, or a plan that reaches the target."""
        if self.record.infeasible or (self._whole is not None and self._whole.finished()):
            return True
        if self.record.objective is None:
            return False
        goals = (self.record.bound, self.budget.target)
        return any(goal is not None and meets(goal, self.record.objective, self.sense) for goal in goals)

    settled = finished  # The name in 0.1.0.

    def stopped(self) -> bool:
        """Whether the time is up or the run is finished. For work that is not counted in iterations."""
        return self.remaining() <= self.reserve or self.finished()

    def step(self) -> bool:
        """Begin one more iteration if the budget allows: `while search.step(): …`."""
        if self.stopped() or (
            self.budget.iterations is not None and self.iterations >= self.budget.iterations
        ):
            return False
        self.iterations += 1
        return True

    @property
    def objective(self) -> float:
        """The objective of the best plan so far. Before there is one, it is infinitely bad."""
        return self._sign * math.inf if self.record.objective is None else self.record.objective

    @property
    def best_bound(self) -> float:
        """The best bound so far. Before there is one, it is infinitely far."""
        return -self._sign * math.inf if self.record.bound is None else self.record.bound

    @property
    def upper_bound(self) -> float:
        """What the optimum is at most: `objective` when minimising, and `best_bound` when maximising."""
        return self.objective if self._sign > 0 else self.best_bound

    @property
    def lower_bound(self) -> float:
        """What the optimum is at least: `best_bound` when minimising, and `objective` when maximising."""
        return self.best_bound if self._sign > 0 else self.objective

    @property
    def plan(self) -> Plan | None:
        """The best plan so far."""
        return self.record.plan

    def improves(self, objective: float) -> bool:
        """Whether `offer` would keep a plan of this objective. Ask before building a large one."""
        best, cost = self.record.objective, self._sign * objective
        return cost < math.inf if best is None else cost < self._sign * best - 1e-9 - 1e-12 * abs(best)

    def check(self, plan: Plan) -> float:
        """Have the problem's checker cost a plan, without offering it.

        Args:
            plan: The plan in the problem's JSON form.

        Returns:
            Its objective.

        Raises:
            BrokenRule: The plan breaks a rule.
            TypeError: A stage that solves another instance has no checker.
        """
        if self._cost is None:
            raise TypeError("this search has no checker, so offer() needs the plan's objective")
        return self._cost(plan)

    def offer(self, plan: Plan, objective: float | None = None) -> bool:
        """Report a feasible plan.

        Args:
            plan: The plan in the problem's JSON form. Do not change it afterwards.
            objective: Its objective. Without one the checker costs the plan at once, which is slower.

        Returns:
            Whether it is the best so far.

        Raises:
            TypeError: A stage that solves another instance has no checker, and needs the objective.
        """
        if objective is None:
            try:
                objective = self.check(plan)
            except BrokenRule:
                raise BrokenPlan(plan) from None
        better = self.improves(objective)
        if better:
            self._emit("plan", (float(objective), self._snapshot(plan) if self._snapshot else plan))
        return better

    def bound(self, value: float) -> None:
        """Report a bound that is valid for the whole instance: lower for `min`, and upper for `max`."""
        if math.isfinite(value) and self._sign * value > self._sign * self.best_bound:
            self._emit("bound", float(value))

    def infeasible(self, reason: str) -> None:
        """Report a proof that the instance has no plan."""
        self._emit("infeasible", reason)

    def report(self, **details: Any) -> None:
        """Add JSON values, such as column counts, to the result's `details`."""
        self._emit("details", details)

    def note(self, text: str) -> None:
        """Add a sentence to the result's `message`."""
        self._emit("note", text)

    def at_end(self, clean_up: Callable[[], object]) -> None:
        """Have a function called when the run ends, however it ends.

        Args:
            clean_up: It takes no arguments.
        """
        self._watch.at_end.callback(clean_up)

    def part(
        self,
        share: float = 1.0,
        *,
        seconds: float = math.inf,
        iterations: int | None = None,
        plans: bool = True,
        bounds: bool = True,
    ) -> "Search":
        """Make the context for one stage of a method.

        Under an iteration budget the clock must decide nothing, so `share` and `seconds` give way to
        `iterations`. For a stage that solves another instance, turn both `plans` and `bounds` off.

        Args:
            share: The stage's share of the time left.
            seconds: The most seconds that it may take.
            iterations: Its iterations, by default that share of this context's.
            plans: Pass its plans up to this context.
            bounds: Pass its bounds and proofs up to this context.

        Returns:
            A `Search` with a budget and a seed of its own.
        """
        passed = {"plan": plans, "bound": bounds, "infeasible": bounds}

        def pass_up(event: Event) -> None:
            if not passed.get(event.kind):
                return
            if event.kind == "plan":
                self.offer(event.value[1], event.value[0])
            elif event.kind == "bound":
                self.bound(event.value)
            else:
                self.infeasible(event.value)

        if self.budget.iterations is None:
            time_limit = min(seconds, share * self.remaining())
        else:
            time_limit = self.remaining()
            iterations = iterations or math.ceil(share * self.budget.iterations)
        self._parts += 1
        budget = replace(self.budget, time_limit=time_limit, iterations=iterations, target=None)
        seed = (self.seed * 1_000_003 + self._parts) % 2**31
        cost, snapshot = (self._cost, self._snapshot) if plans else (None, None)
        stage = Search(budget, seed, self._watch, pass_up, cost, self.sense, snapshot)
        stage._began = self._watch.seconds()
        stage._whole = self
        return stage

    def _emit(self, kind: str, value: Any) -> None:
        event = Event(kind, self.elapsed(), value)
        self.record.apply(event)
        if self._listener:
            self._listener(event)
