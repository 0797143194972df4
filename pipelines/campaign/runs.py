"""One run: an instance, a configuration and a seed."""

from typing import NamedTuple

from pipelines.campaign.config import Config
from pipelines.campaign.identity import run_id
from pipelines.campaign.sources import Item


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
