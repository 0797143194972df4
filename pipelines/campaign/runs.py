"""One run: an instance, a configuration and a seed."""

import math
from typing import Any, NamedTuple

from pipelines.campaign.algorithms import Config
from pipelines.campaign.identity import run_id
from pipelines.campaign.sources import Item
from pipelines.execution.job import Job


class Run(NamedTuple):
    id: str
    item: Item
    config: Config
    seed: int

    @classmethod
    def of(cls, item: Item, config: Config, seed: int) -> "Run":
        """A deterministic method has seed 0 whatever is asked for, so that it runs once."""
        seed = 0 if config.deterministic else seed
        return cls(run_id(item.id, config.id, seed), item, config, seed)

    def job(self) -> tuple[Job, dict[str, bytes]]:
        """The job, and the blobs that it names."""
        config, bundle = self.config, self.config.bundle
        job = Job(
            *(self.id, config.problem, self.item.id, config.method, config.params, self.seed, config.budget),
            bundle=bundle.key if bundle else None,
            function=config.function,
            command=config.command,
        )
        return job, {self.item.id: self.item.packed} | ({bundle.key: bundle.packed} if bundle else {})

    def labels(self) -> dict[str, Any]:
        """Its row of the manifest."""
        item, config = self.item, self.config
        return {
            "run_id": self.id,
            "instance": item.name,
            "origin": item.origin,
            "reference": item.reference,
            "reference_bound": item.reference_bound,
            "method": config.method,
            "config": config.label,
            "entry": config.entry,
            "grid": config.grid,
        }

    def columns(self) -> dict[str, Any]:
        """All that a stored row says before the run is made."""
        config, budget = self.config, self.config.budget
        return self.labels() | {
            "problem": config.problem,
            "instance_id": self.item.id,
            "size": self.item.size,
            "config_id": config.id,
            "params": config.params,
            "seed": self.seed,
            "time_limit": budget.time_limit if math.isfinite(budget.time_limit) else None,
            "iterations": budget.iterations,
            "target": budget.target,
            "threads": budget.threads,
            "memory_limit": budget.memory,
        }
