"""A stable share of a campaign's runs, for one job of an array."""

import re
from typing import NamedTuple

from solvers.core.errors import InputError


class Shard(NamedTuple):
    """A run's shard follows from its id alone, so it stays there when the campaign grows or is reordered."""

    number: int
    of: int

    @classmethod
    def parse(cls, text: str) -> "Shard":
        """Raises `InputError` unless `text` is like `3/8`."""
        found = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", str(text))
        if not found:
            raise InputError(
                f"expected a shard and the number of shards, such as 3/8, got {text!r}", "--shard"
            )
        shard = cls(int(found[1]), int(found[2]))
        if not 1 <= shard.number <= shard.of:
            raise InputError(f"shards count from 1 to their number, as in 1/8 to 8/8, got {shard}", "--shard")
        return shard

    def holds(self, run_id: str) -> bool:
        return int(run_id, 16) % self.of == self.number - 1

    def __str__(self) -> str:
        return f"{self.number}/{self.of}"
