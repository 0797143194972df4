"""Users' problems, which a Python file defines."""

from pathlib import Path
from typing import NamedTuple

from pipelines import shared_modules
from pipelines.user_methods import execute
from solvers.core import registry
from solvers.core.errors import InputError
from solvers.core.method import REGISTERED
from solvers.core.problem import Problem


class ProblemFile(NamedTuple):
    """`module` is the name under which the file ran, by which a pickle refers to its classes."""

    problems: dict[str, Problem]
    module: str


def load_problems(path: Path) -> ProblemFile:
    """Run the file as it is now. The methods that it registers for its problems come with them."""
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    shared_modules.withdraw(path)
    earlier = dict(REGISTERED)
    with registry.definitions() as found:
        module = execute(path)
    for value in vars(module).values():
        if isinstance(value, Problem) and value.name not in registry.problems():
            found.setdefault(value.name, value)
    if not found:
        raise InputError("defines no problem; call quaylab.Problem(NAME, read=…, check=…) in it", file=path)
    shared_modules.offer(path, module)
    for (serves, name), method in list(REGISTERED.items()):
        is_new = earlier.get((serves, name)) is not method
        for problem in found.values():
            if is_new and serves in (None, problem.name):
                problem.companions[name] = method
    registry.DEFINED.update(found)
    return ProblemFile(found, module.__name__)


def named_problem(given: object, among: str | None = None) -> Problem:
    """A problem, a problem's name, `FILE.py`, or `FILE.py:NAME`. `among` chooses among a file's several."""
    file, name = split_problem(given)
    if file is None:
        return registry.get_problem(given)
    found = load_problems(file).problems
    name = name or (among if len(found) > 1 else None)
    if name is None and len(found) == 1:
        return next(iter(found.values()))
    if name not in found:
        raise InputError(
            f"defines {' and '.join(found)}; choose as {file.name}:{next(iter(found))}", file=file
        )
    return found[name]


def split_problem(given: object) -> tuple[Path | None, str | None]:
    """The file, and the name after its colon. There is no file where `given` is a problem or only a name."""
    text = str(given) if isinstance(given, str | Path) else ""
    file, _, name = (text, "", "") if text.endswith(".py") else text.rpartition(":")
    return (Path(file).expanduser(), name or None) if file.endswith(".py") else (None, None)
