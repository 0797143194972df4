"""The context of a method: it gives the seed and the budget, and takes each better plan and bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from solvers.core.record import Event, Plan, Record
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


def meets(bound: float, objective: float) -> bool:
    """Whether a bound proves an objective, up to the rounding of floating-point sums."""
    return bound >= objective - 1e-6 - 1e-9 * abs(objective)


class Search:
    """The third argument of a method. It holds the budget, and takes each better plan and bound.

    Attributes:
        budget: The run's limits.
        seed: The run's seed.
        iterations: How many iterations `step` has begun.
    """

    def __init__(
        self,
        budget: Budget,
        seed: int = 0,
        watch: Stopwatch | None = None,
        listener: Callable[[Event], None] | None = None,
        cost: Callable[[Plan], float] | None = None,
    ) -> None:
        self.budget = budget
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
        goal = -math.inf if self.budget.target is None else self.budget.target
        return meets(max(self.lower_bound, goal), self.record.objective)

    settled = finished  # The name in 0.1.0.

    def stopped(self) -> bool:
        """Whether the time is up or the run is finished. For work that is not counted in iterations."""
        return self.remaining() <= 0 or self.finished()

    def step(self) -> bool:
        """Begin one more iteration if the budget allows: `while search.step(): …`."""
        if self.stopped() or (
            self.budget.iterations is not None and self.iterations >= self.budget.iterations
        ):
            return False
        self.iterations += 1
        return True

    @property
    def upper_bound(self) -> float:
        """The objective of the best plan so far, or infinity."""
        return math.inf if self.record.objective is None else self.record.objective

    @property
    def lower_bound(self) -> float:
        """The best bound so far, or minus infinity."""
        return -math.inf if self.record.bound is None else self.record.bound

    @property
    def plan(self) -> Plan | None:
        """The best plan so far."""
        return self.record.plan

    def improves(self, objective: float) -> bool:
        """Whether `offer` would keep a plan of this objective. Ask before building a large one."""
        best = self.record.objective
        return objective < math.inf if best is None else objective < best - 1e-9 - 1e-12 * abs(best)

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
            if self._cost is None:
                raise TypeError("this search has no checker, so offer() needs the plan's objective")
            objective = self._cost(plan)
        better = self.improves(objective)
        if better:
            self._emit("plan", (float(objective), plan))
        return better

    def bound(self, value: float) -> None:
        """Report a lower bound that is valid for the whole instance."""
        if math.isfinite(value) and value > self.lower_bound:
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
        stage = Search(budget, seed, self._watch, pass_up, self._cost if plans else None)
        stage._began = self._watch.seconds()
        stage._whole = self
        return stage

    def _emit(self, kind: str, value: Any) -> None:
        event = Event(kind, self.elapsed(), value)
        self.record.apply(event)
        if self._listener:
            self._listener(event)
