"""A scenario: a study file, its space in irace's form, and its runs, which are made in this process."""

from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import Any

from pipelines.campaign.identity import digest
from pipelines.campaign.parcels import unpack_instance
from pipelines.campaign.sources import Item
from solvers.core.run import attempt, solve
from tuning.loading import load_study

FOLDER = Path(__file__).parent / "scenarios"
# No tuner meets these seeds. Both sides' winners get the same ones.
_TEST_SEEDS = range(10**6, 10**6 + 4)
# Where the catalogue has no value, the reference is the defaults' best plan over so many seeds.
_REFERENCE_SEEDS = range(2 * 10**6, 2 * 10**6 + 20)


class Scenario:
    def __init__(self, name: str) -> None:
        self.name, self.path, self.parameters = name, FOLDER / f"{name}.yaml", FOLDER / f"{name}.txt"
        self.study = study = load_study(self.path)
        assert study.algorithm.method
        self.train, self.test = study.train, study.test
        self._method, self._fixed, self._budget = (
            study.algorithm.method,
            study.spec.set,
            study.defaults.budget,
        )
        self._instances = {one.id: unpack_instance(one.problem, one.packed) for one in self.train + self.test}

    @cached_property
    def key(self) -> str:
        """It changes with the scenario's files, and with what its method finds."""
        sample = [self.objective(item, {}, 0) for item in self.train]
        return digest([self.path.read_text(), self.parameters.read_text(), sample])

    def objective(self, item: Item, values: dict[str, Any], seed: int) -> float | None:
        """One training run. Its plan is not checked, which would take a fifth of the time."""
        params = self._method.parameters(self._fixed | values)
        return attempt(self._instances[item.id], self._method, params, self._budget, seed)[0].objective

    def test_gap(self, values: dict[str, Any]) -> float:
        """The mean gap in percent over the test set. A run with no valid plan counts as 100."""
        found = [(self._tested(one, values, seed), one) for one in self.test for seed in _TEST_SEEDS]
        return fmean(
            100 if value is None else 100 * (value / self._references[item.id] - 1) for value, item in found
        )

    def _tested(self, item: Item, values: dict[str, Any], seed: int) -> float | None:
        if self._method.name == "landscape":
            return self.objective(item, values | {"noise": 0}, seed)
        instance = self._instances[item.id]
        return solve(instance, self._method, self._fixed | values, budget=self._budget, seed=seed).objective

    @cached_property
    def _references(self) -> dict[str, float]:
        def best_by_defaults(item: Item) -> float:
            if self._method.name == "landscape":
                return 100
            return min(filter(None, (self.objective(item, {}, seed) for seed in _REFERENCE_SEEDS)))

        return {item.id: item.reference or best_by_defaults(item) for item in self.test}
