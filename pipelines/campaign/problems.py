"""The `problems` of a campaign or a study: users' files, and bare names for programs to solve."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pipelines.campaign.defined import NOTHING_DEFINED, Defined, defined_function, is_defined
from pipelines.campaign.files import find_files
from pipelines.campaign.identity import digest
from pipelines.campaign.problem_code import ProblemCode
from pipelines.campaign.spec import ProblemEntry
from pipelines.campaign.user_code import user_code
from pipelines.user_problems import load_problems
from solvers.core import registry
from solvers.core.errors import InputError, located, unknown
from solvers.core.problem import Problem

_SAYS_PROBLEM = re.compile(rb'"problem"\s*:\s*"([\w.+ -]+)"')


@dataclass(frozen=True)
class Problems:
    """Those that a file lists, by name. It may also use Quaylab's own, and those of installed packages."""

    listed: dict[str, ProblemCode] = field(default_factory=dict)

    def owner_of(self, content: bytes) -> Problem | None:
        """The problem of a file whose source names none: the one that it names, or the only one listed.

        None leaves it to our readers to recognise.
        """
        said = _SAYS_PROBLEM.search(content) if self.listed and content.lstrip()[:1] == b"{" else None
        name = said and said[1].decode()
        if name not in self.listed and name not in registry.problems():
            name = next(iter(self.listed)) if len(self.listed) == 1 else None
        return self.get(name)[0] if name else None

    def get(self, name: str) -> tuple[Problem, ProblemCode | None]:
        """The problem, and the code that must go with its instances."""
        if name in self.listed:
            return self.listed[name].load(), self.listed[name]
        if name in registry.problems():
            return registry.problems()[name], None
        offers = registry.installed()
        if name in offers.problems:
            code = ProblemCode(offers.revisions[name], offers.problems[name].facts(), installed=True)
            return code.load(), code
        cause = unknown("problem", name, [*self.listed, *registry.problems(), *offers.problems])
        hint = [] if self.listed else ["a problem of your own is listed under `problems`"]
        raise InputError("; ".join([cause, *hint, *offers.faults]))


def resolve_problems(
    entries: Sequence[ProblemEntry], base: Path, defined: Defined = NOTHING_DEFINED
) -> Problems:
    listed: dict[str, ProblemCode] = {}
    places: dict[str, str] = {}
    for index, entry in enumerate(entries):
        with located(place=f"problems[{index}]"):
            for code, place in _codes(entry, base, f"problems[{index}]", defined):
                name = code.facts["name"]
                if name in registry.problems():
                    raise InputError(f"there are two problems named {name!r}: one comes with Quaylab")
                # Two files may both import the one that defines a problem.
                if places.setdefault(name, place) != place:
                    shown = (
                        os.path.relpath(text, base) if os.sep in text else text
                        for text in (places[name], place)
                    )
                    raise InputError(f"there are two problems named {name!r}: at {' and at '.join(shown)}")
                listed[name] = code
    return Problems(listed)


def _codes(
    entry: ProblemEntry, base: Path, place: str, defined: Defined
) -> Iterator[tuple[ProblemCode, str]]:
    """Each problem of the entry, with the place of its definition."""
    if entry.file is None:
        assert entry.name
        problem = Problem.without_code(entry.name, entry.sense or "min")
        yield ProblemCode(digest([problem.name, problem.sense]), problem.facts()).is_loaded_as(problem), place
        return
    with located(place="files"):
        extra = [file for pattern in entry.files for file in find_files(pattern, base)]
    if is_defined(entry.file):
        problem = defined.get(entry.file)
        sent = defined_function(problem, problem.name, base, extra)
        key, file = digest([problem.name, sent.code.hashes]), sent.reference.rpartition(":")[0]
        code = ProblemCode(key, problem.facts(), sent.code.bundle.packed, file)
        yield code.is_loaded_as(problem), place
        return
    path = base / Path(entry.file).expanduser()
    loaded = load_problems(path)
    hashes, bundle = user_code(path, base, extra)
    for name, problem in loaded.problems.items():
        file = os.path.relpath(path, base)
        code = ProblemCode(digest([name, hashes]), problem.facts(), bundle.packed, file, loaded.module)
        yield code.is_loaded_as(problem), "{}, line {}".format(*problem.origin)
