"""Run, tune and compare port-logistics algorithms.

Each name is imported when it is first used, so `import quaylab` costs almost nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from quaylab.packages import pin_packages

pin_packages()

if TYPE_CHECKING:
    from pipelines.catalog import datasets as datasets
    from pipelines.errors import PipelineError as PipelineError
    from pipelines.fetch import fetch as fetch
    from pipelines.user_methods import method as method
    from quaylab.api import check as check
    from quaylab.api import convert as convert
    from quaylab.api import generate as generate
    from quaylab.api import plot as plot
    from quaylab.api import read as read
    from quaylab.api import solve as solve
    from quaylab.api import write as write
    from quaylab.campaigns import load_results as load_results
    from quaylab.campaigns import report as report
    from quaylab.campaigns import run as run
    from quaylab.campaigns import show as show
    from quaylab.campaigns import sync as sync
    from quaylab.campaigns import tune as tune
    from quaylab.listing import methods as methods
    from solvers.core.errors import Declined as Declined
    from solvers.core.errors import InputError as InputError
    from solvers.core.method import MethodParams as MethodParams
    from solvers.core.method import Tune as Tune
    from solvers.core.result import Result as Result
    from solvers.core.search import Search as Search
    from solvers.core.verdict import Verdict as Verdict

    __version__: str

_EXPORTS = {
    "quaylab.api": ("read", "solve", "check", "convert", "generate", "plot", "write"),
    "quaylab.listing": ("methods",),
    "quaylab.campaigns": ("run", "tune", "report", "load_results", "sync", "show"),
    "pipelines.catalog": ("datasets",),
    "pipelines.errors": ("PipelineError",),
    "pipelines.fetch": ("fetch",),
    "pipelines.user_methods": ("method",),
    "solvers.core.errors": ("Declined", "InputError"),
    "solvers.core.method": ("MethodParams", "Tune"),
    "solvers.core.result": ("Result",),
    "solvers.core.search": ("Search",),
    "solvers.core.verdict": ("Verdict",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("solvers.core.version").VERSION
    if name not in _HOMES:
        raise AttributeError(f"module 'quaylab' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
