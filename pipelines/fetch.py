"""Download a public set into the user's cache. Only a file with the catalogue's checksum is ever kept."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pipelines import catalog
from pipelines.catalog import Entry
from pipelines.download import DownloadError, download
from pipelines.errors import PipelineError
from solvers.core import limits
from solvers.core.errors import InputError
from solvers.io.writing import atomic

GITHUB = "https://raw.githubusercontent.com"


def fetch(
    name: str, mirror: str | None = None, progress: Callable[[int, int], Any] = lambda done, total: None
) -> list[Path]:
    """Download the files of a public set that are missing or damaged.

    Args:
        name: The set's name, as `datasets` lists it.
        mirror: An address that stands in for GitHub. Each file is asked for as MIRROR/REPOSITORY/COMMIT/PATH.
        progress: A function that is given the count of files done, and their total.

    Returns:
        The paths of all the set's files.

    Raises:
        InputError: There is no such set, or the mirror is no web address.
        PipelineError: A file cannot be had, or is not the catalogue's.
    """
    entries = catalog.entries(name)
    base = (mirror or GITHUB).rstrip("/")
    if not base.startswith(("http://", "https://")):
        raise InputError(f"expected an address that begins with https:// or http://, got {base!r}", "mirror")
    get = lru_cache(maxsize=1)(download)  # All the files of a set may be in one archive.
    paths: list[Path] = []
    for entry in entries:
        progress(len(paths), len(entries))
        cached = catalog.cache_folder() / entry.set / entry.file
        url = f"{base}/{entry.repository}/{entry.commit}/{quote(entry.path)}"
        try:
            path = next(
                (path for path in (catalog.locate(entry), cached) if _has_checksum(path, entry)), None
            )
            paths.append(path or _keep(_unpack(get(url), entry), entry, cached))
        except DownloadError as failure:
            raise PipelineError(f"cannot get {url}: {failure}.\n{_advice(entry)}") from None
        except OSError as error:
            raise PipelineError(f"cannot keep {cached}: {error.strerror}") from None
    progress(len(paths), len(entries))
    return paths


def _has_checksum(path: Path | None, entry: Entry) -> bool:
    return (
        path is not None and path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == entry.sha256
    )


def _unpack(content: bytes, entry: Entry) -> bytes:
    if not entry.member:
        return content
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open(entry.member) as member:
            return member.read(limits.FILE_BYTES)
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError):
        raise DownloadError(f"it is not an archive that holds {entry.member}") from None


def _keep(content: bytes, entry: Entry, path: Path) -> Path:
    if hashlib.sha256(content).hexdigest() != entry.sha256:
        raise DownloadError(f"{entry.file} does not have the catalogue's checksum, so it is not kept")
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as temporary:
        temporary.write_bytes(content)
    return path


def _advice(entry: Entry) -> str:
    source = f"{entry.member} in {entry.path}" if entry.member else entry.path
    return (
        f"The files that are already here are kept, so the command can be run again. Or copy the set from\n"
        f"  https://github.com/{entry.repository}/tree/{entry.commit}\n"
        f"into {catalog.cache_folder() / entry.set}, "
        f"or into {entry.set}/ under the folder that QUAYLAB_DATA names.\n"
        f"For example, {source} becomes {entry.set}/{entry.file}."
    )
