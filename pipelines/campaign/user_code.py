"""A user's Python file with all of their own that it imports: what counts in an id, and what travels."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pipelines import helpers
from pipelines.campaign.packing import Bundle, bundle_of, file_hash
from pipelines.user_imports import Imports, further_imports, source_files
from pipelines.user_methods import split_reference


class UserCode(NamedTuple):
    """`hashes` are those of the files' content, sorted."""

    hashes: list[str]
    bundle: Bundle


class UserFunction(NamedTuple):
    """`reference` is its `FILE.py:FUNCTION` within the bundle, and `written` is what the user calls it."""

    name: str
    written: str
    reference: str
    code: UserCode

    def identity(self, revision: str | None) -> list[Any]:
        """What stands for it in an id. Without their content, only their names tell two files apart."""
        return [self.name, *self.code.hashes] if revision is None else [self.written, {"revision": revision}]


def function_in_file(reference: str, base: Path, extra: Sequence[Path] = ()) -> UserFunction:
    path, name = split_reference(reference, base)
    return UserFunction(
        name, reference, f"{os.path.relpath(path, base)}:{name}", user_code(path, base, extra)
    )


def user_code(path: Path, base: Path, extra: Sequence[Path] = ()) -> UserCode:
    """Ask after the file has been run, since it may add to the search path. `extra` are other files."""
    files = [*source_files(path), *extra]
    further = imported_code(further_imports(path), base, counted=files)
    return UserCode(
        sorted([*map(file_hash, files), *further.hashes]), joined(bundle_of(files, base), further.bundle)
    )


def imported_code(imports: Imports, base: Path, counted: Iterable[Path] = ()) -> UserCode:
    """A file that is `counted` already does not count twice, which would change ids that were right."""
    new = {file.resolve() for file in imports.files} - {file.resolve() for file in counted}
    copies = {
        f"{helpers.FOLDER}/{name}": content
        for name, path in imports.helpers.items()
        for content in bundle_of([path], base).files.values()
    }
    origins = {name: (content, False) for name, content in helpers.origins(imports.helpers).items()}
    return UserCode(
        sorted(map(file_hash, new)), joined(bundle_of(imports.beside, base), Bundle(copies | origins))
    )


def joined(*bundles: Bundle) -> Bundle:
    return Bundle({name: file for bundle in bundles for name, file in bundle.files.items()})
