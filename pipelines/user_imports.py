"""The code of their own that a user's file imports, found by reading it and running nothing.

Some of it lies *beside* the file. A *helper* is a module or package that Python finds elsewhere, as through
`PYTHONPATH` or an editable install, and that is no installed library.
"""

import ast
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from pathlib import Path

from solvers.core import namesakes
from solvers.core.errors import InputError

_CODE_SUFFIXES = (".py", *EXTENSION_SUFFIXES)

LENT_FOLDERS: list[str] = []
"""Folders that are on the search path only so that a file can import what lies beside it."""


@dataclass
class Imports:
    """`helpers` has each file under its path from a folder of the search path, such as `lib/moves.py`."""

    beside: list[Path] = field(default_factory=list)
    helpers: dict[str, Path] = field(default_factory=dict)

    @property
    def files(self) -> list[Path]:
        return [*self.beside, *self.helpers.values()]


def source_files(path: Path) -> list[Path]:
    """The file, and the modules and packages beside it that its import statements name, directly or not.

    Stored ids hash exactly this list, so whatever else is found goes into `further_imports`.
    """
    found = [path]
    for file in found:
        for name in _names(file)[0]:
            found += [beside for beside in _beside(name, path.parent) if beside not in found]
    return found


def further_imports(path: Path) -> Imports:
    """The user's code that the file imports, directly or not, besides its `source_files`."""
    return _follow(source_files(path), [], path.parent)


def imports_of(modules: Iterable[str]) -> Imports:
    """Those of these modules that are the user's own, and all of their own that they import."""
    return _follow([], sorted(filter(_could_be_own, modules)), None)


def _follow(files: list[Path], names: list[str], folder: Path | None) -> Imports:
    found, seen, asked = Imports(), set(files), set[str]()
    waiting = list(files)

    def take(paths: Iterable[Path]) -> list[Path]:
        new = [path for path in dict.fromkeys(paths) if path not in seen]
        seen.update(new)
        waiting.extend(new)
        return new

    while names or waiting:
        if not names:
            file = waiting.pop()
            stated, called, relative = _names(file)
            names = [*stated, *called]
            near = [path for level, name in relative for path in _relative(file, level, name)]
            if inside := next((key for key, path in found.helpers.items() if path == file), None):
                top = file.parents[len(Path(inside).parts) - 1]
                near = [path for path in near if path.is_relative_to(top)]
                found.helpers |= {str(path.relative_to(top)): path for path in take(near)}
            else:
                found.beside += take(near)
        elif (name := names.pop()) not in asked:
            asked.add(name)
            helper = _helper(name)
            found.helpers |= helper
            take(helper.values())
            found.beside += take(_beside(name, folder) if folder else ())
    return found


def _namesake(name: str, folders: list[str]) -> ModuleSpec | None:
    """For a name under `solvers`, `pipelines` or `tuning`: the user's own, unless the name is ours."""
    top, inner, *_ = [*name.split("."), ""]
    found = namesakes.find_namesake(top, folders)
    if found and inner and (clash := namesakes.clash(found, inner)):
        raise InputError(clash)
    return None if inner and namesakes.is_ours(top, inner) else found


def _beside(name: str, folder: Path) -> list[Path]:
    if (top := name.partition(".")[0]) not in namesakes.PACKAGES:
        return _files_of(name, folder)
    within = folder.name == top and not _files_of(name, folder)
    return _files_of(name, folder.parent if within else folder) if _namesake(name, [str(folder)]) else []


def _files_of(name: str, folder: Path) -> list[Path]:
    package, module = folder / name.partition(".")[0], folder.joinpath(*name.split("."))
    files = sorted(package.rglob("*.py")) if (package / "__init__.py").is_file() else []
    candidates = dict.fromkeys(files or [package.with_suffix(".py"), module.with_suffix(".py")])
    return [file for file in candidates if file.is_file()]


def _relative(file: Path, level: int, name: str) -> list[Path]:
    if level > len(file.parents):
        return []
    if (folder := file.parents[level - 1]).name in namesakes.PACKAGES:
        _namesake(f"{folder.name}.{name}", [str(folder.parent)])
    return _files_of(name, folder)


def _helper(name: str) -> dict[str, Path]:
    """A package counts whole. A folder with no `__init__.py` may hold anything, and gives what is named."""
    top, *inner = name.split(".")
    folders = [folder for folder in sys.path if folder not in LENT_FOLDERS]
    spec = _namesake(name, folders) if top in namesakes.PACKAGES else _find(top, folders)
    if spec is None:
        return {}
    places = [Path(place).absolute() for place in spec.submodule_search_locations or ()]
    if not places:
        file = Path(spec.origin or "").absolute()
        own = file.is_file() and not is_installed(file)
        return {top + "".join(file.suffixes): file} if own else {}
    found: dict[str, Path] = {}
    for place in places:
        if place.is_dir() and not is_installed(place):
            found |= {str(top / file.relative_to(place)): file for file in _code_in(place, inner)}
    return found


def _code_in(folder: Path, inner: list[str]) -> list[Path]:
    if (folder / "__init__.py").is_file():
        files = (file for file in sorted(folder.rglob("*")) if file.name.endswith(_CODE_SUFFIXES))
        # An editor's or a notebook's hidden copies change by themselves.
        return [file for file in files if file.is_file() and "/." not in f"/{file.relative_to(folder)}"]
    if not inner:
        return []
    modules = [file for suffix in _CODE_SUFFIXES if (file := folder / f"{inner[0]}{suffix}").is_file()]
    return modules or _code_in(folder / inner[0], inner[1:])


def _find(top: str, folders: list[str]) -> ModuleSpec | None:
    """Where an import would look now, whatever was imported earlier."""
    for finder in sys.meta_path:
        find = getattr(finder, "find_spec", None)
        if find and (spec := find(top, folders if finder is PathFinder else None)):
            return spec
    return None


def is_installed(path: Path) -> bool:
    if {"site-packages", "dist-packages"} & set(path.parts):
        return True
    return path.is_relative_to(sysconfig.get_path("stdlib")) or path.name in _installed_in(path.parent)


@cache
def _installed_in(folder: Path) -> set[str]:
    """What `pip install --target` has put there. An editable install's record lists none of its source."""
    records = (metadata.Distribution.at(info).files for info in folder.glob("*.dist-info"))
    return {file.parts[0] for record in records for file in record or ()}


_Names = tuple[list[str], list[str], list[tuple[int, str]]]


def _names(file: Path) -> _Names:
    """The modules that a file names: in import statements, in calls of `import_module`, and relatively."""
    try:
        return _names_in(file.read_bytes() if file.suffix == ".py" else b"")
    except (OSError, SyntaxError, ValueError):
        return [], [], []


# Every configuration of a grid asks again. This holds a large package.
@lru_cache(maxsize=2048)
def _names_in(source: bytes) -> _Names:
    nodes = list(ast.walk(ast.parse(source)))
    stated = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    relative = []
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            members = [".".join(filter(None, [node.module, alias.name])) for alias in node.names]
            names = [*filter(None, [node.module]), *members]
            stated += [] if node.level else names
            relative += [(node.level, name) for name in names if node.level]
    return sorted(set(filter(_could_be_own, stated))), list(filter(_could_be_own, _called(nodes))), relative


def _called(nodes: list[ast.AST]) -> Iterator[str]:
    for node in nodes:
        match node:
            case ast.Call(
                func=ast.Name(id="import_module" | "__import__") | ast.Attribute(attr="import_module"),
                args=[ast.Constant(value=str(name)), *_],
            ):
                yield name


def _could_be_own(name: str) -> bool:
    top = name.partition(".")[0]
    return top.isidentifier() and top not in ("quaylab", "__main__") and top not in sys.stdlib_module_names
