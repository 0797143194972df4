"""The public sets of instances."""

from pipelines.catalog import datasets
from pipelines.fetch import fetch

__all__ = ["datasets", "fetch"]
