"""What another process needs in order to have a problem that does not come with Quaylab."""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipelines.campaign.packing import unpack_bundle
from pipelines.helpers import use_helpers
from pipelines.user_imports import LENT_FOLDERS
from pipelines.user_problems import load_problems
from solvers.core import registry
from solvers.core.errors import InputError
from solvers.core.problem import Problem


@dataclass(frozen=True)
class ProblemCode:
    """A problem's `file` in a packed `bundle`, or only its `facts`, or else the word that it is `installed`.

    `key` hashes the code, and counts in the ids of the problem's instances. `module` is the name that the
    file had where those were pickled.
    """

    key: str
    facts: dict[str, Any]
    bundle: bytes | None = None
    file: str = ""
    module: str = ""
    installed: bool = False

    def load(self) -> Problem:
        """The problem, which its name means from now on."""
        if self.key not in _loaded:
            _loaded[self.key] = self._first_load()
        return registry.get_problem(_loaded[self.key])

    def is_loaded_as(self, problem: Problem) -> "ProblemCode":
        """For the process that has run the original file."""
        _loaded[self.key] = problem
        return self

    def _first_load(self) -> Problem:
        name = self.facts["name"]
        if self.installed:
            if registry.installed().revisions.get(name) != self.key:
                raise InputError(
                    f"the package that offers {name} is missing on this node, or is another version"
                )
            return registry.installed().problems[name]
        if self.bundle is None:
            return Problem.without_code(**self.facts)
        base = unpack_bundle(self.bundle, Path(tempfile.mkdtemp(prefix="problem-", dir=_scratch)))
        use_helpers(base)
        loaded = load_problems(base / self.file)
        LENT_FOLDERS.clear()  # The folder stays on the path, since a function may import a neighbour late.
        if self.module:
            sys.modules[self.module] = sys.modules[loaded.module]
        return loaded.problems[name]


_loaded: dict[str, Problem] = {}
_scratch: Path | None = None


def start_afresh(scratch: Path) -> None:
    """Load every problem again when it is next needed, with its files under `scratch`."""
    global _scratch
    _scratch = scratch
    _loaded.clear()
