"""How a user's helpers lie in a bundle, and how a run comes to import exactly those that its id hashes."""

import importlib
import os
import sys
from collections.abc import Collection, Mapping
from pathlib import Path

from solvers.core.namesakes import PACKAGES, forget_namesake

# In a bundle, the copies of the helpers. It serves as a folder of the search path.
FOLDER = ".quaylab-helpers"
# Beside each copy, a file that holds the path of the original.
_ORIGIN = ".origin"

_searched: dict[str, str] = {}
_stamps: dict[str, object] = {}


def origins(helpers: Mapping[str, Path]) -> dict[str, bytes]:
    """The files that tell a worker where each helper came from."""
    return {f"{FOLDER}/{name}{_ORIGIN}": os.fsencode(path) for name, path in helpers.items()}


def search_folders(bundle: Path) -> dict[str, str]:
    """The folder to import each helper of an unpacked bundle from.

    The originals serve where this machine has them all unchanged, since they may read data that lies beside
    them. Otherwise, as on another node or after an edit, the copies do.
    """
    copies, folders = bundle / FOLDER, {}
    unchanged = True
    for note in sorted(copies.rglob(f"*{_ORIGIN}")):
        copy, original = note.with_suffix(""), Path(os.fsdecode(note.read_bytes()))
        inner = copy.relative_to(copies).parts
        unchanged = unchanged and original.parts[-len(inner) :] == inner and _same(original, copy)
        folders[_module(inner[0])] = str(Path(*original.parts[: -len(inner)]))
    return folders if unchanged else dict.fromkeys(folders, str(copies))


def use_helpers(bundle: Path) -> None:
    """Make this process import the helpers that came with a bundle, in place of any of the same names."""
    for name, folder in search_folders(bundle).items():
        if _searched.get(name) != folder:
            loaded = getattr(sys.modules.get(name), "__file__", None)
            if not (loaded and Path(loaded).is_relative_to(folder)):
                forget([name])
            _searched[name] = folder
            sys.path[:] = [folder, *(other for other in sys.path if other != folder)]
            importlib.invalidate_caches()


def python_path(bundle: Path) -> dict[str, str]:
    """The same for a Python script that runs as a program: the setting to add to its environment."""
    folders = list(dict.fromkeys(search_folders(bundle).values()))
    earlier = filter(None, [os.environ.get("PYTHONPATH")])
    return {"PYTHONPATH": os.pathsep.join([*folders, *earlier])} if folders else {}


def forget_edited(helpers: Mapping[str, Path]) -> None:
    """Have the helpers imported again if any was edited since they were last seen, as in a long session."""
    stamps = {str(path): (path.stat().st_mtime_ns, path.stat().st_size) for path in helpers.values()}
    if any(_stamps.get(path, stamp) != stamp for path, stamp in stamps.items()):
        forget({_module(Path(name).parts[0]) for name in helpers})
    _stamps.update(stamps)


def forget(packages: Collection[str]) -> None:
    for shared in set(packages) & set(PACKAGES):
        forget_namesake(shared)
    others = set(packages) - set(PACKAGES)
    for loaded in [name for name in sys.modules if name.partition(".")[0] in others]:
        del sys.modules[loaded]


def _module(file_name: str) -> str:
    return file_name.partition(".")[0]


def _same(original: Path, copy: Path) -> bool:
    try:
        return original.read_bytes() == copy.read_bytes()
    except OSError:
        return False
