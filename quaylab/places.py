"""Folders as users name them."""

import os
from collections.abc import Sequence
from pathlib import Path

from solvers.core.errors import InputError

Place = str | os.PathLike[str]


def folder_paths(folders: Sequence[Place]) -> list[Path]:
    """The folders may also come as one list."""
    if len(folders) == 1 and isinstance(folders[0], list | tuple):
        folders = folders[0]
    if not folders:
        raise InputError("name at least one results folder")
    return [Path(folder).expanduser() for folder in folders]
