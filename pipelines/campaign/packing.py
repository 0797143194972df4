"""Users' files as bytes. They are packed once, and travel in that form."""

import hashlib
import os
import pickle
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from solvers.core.errors import InputError

# zlib's quickest level: every instance is packed each time that a campaign is loaded.
COMPRESSION = 1


@dataclass(frozen=True)
class Bundle:
    """Users' files by their path from the campaign's folder, with their content and whether they run."""

    files: dict[str, tuple[bytes, bool]]

    @cached_property
    def packed(self) -> bytes:
        return zlib.compress(pickle.dumps(sorted(self.files.items())), COMPRESSION)

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(self.packed).hexdigest()[:32]


def bundle_of(files: Iterable[Path], base: Path) -> Bundle:
    return Bundle(
        {os.path.relpath(path, base): (file_content(path), os.access(path, os.X_OK)) for path in files}
    )


def file_hash(path: Path) -> str:
    return hashlib.sha256(file_content(path)).hexdigest()


def file_content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from None


def unpack_bundle(packed: bytes, root: Path) -> Path:
    """Lay the files out under `root`. Returns the folder that stands for the campaign's own."""
    files = pickle.loads(zlib.decompress(packed))
    # A path that begins with `..` must still land inside `root`.
    base = root.joinpath(*["in"] * max((Path(name).parts.count("..") for name, _ in files), default=0))
    base.mkdir(parents=True, exist_ok=True)
    for name, (content, executes) in files:
        path = base / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        path.chmod(0o755 if executes else 0o644)
    return base
