"""What the file system refuses, told apart from a damaged file, and put in words that say what to do."""

import errno
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from pipelines.errors import PipelineError

T = TypeVar("T")

# Seconds before each new try at a read. A network file system that stumbles is mostly back within these.
_PAUSES = (0.05, 0.5, 2.0)
# These speak of the file and not of the system: it is no file, or a damaged offset in it leads nowhere.
_OF_THE_FILE = (None, errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.EINVAL)
_REMEDIES = {
    errno.ENOSPC: "Once the disk has room",
    errno.EDQUOT: "Once your quota has room, in bytes and in files",
    errno.EACCES: "Once you may write there",
    errno.EPERM: "Once you may write there",
    errno.EROFS: "Once the file system can be written to",
    errno.EMFILE: "With a higher limit on open files (ulimit -n)",
    errno.EFBIG: "With a higher limit on the size of a file (ulimit -f)",
}


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Make the folder of `path`, and turn the system's refusal into a `PipelineError`."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Once that is mended")
        raise PipelineError(
            f"{path}: cannot be written: {error.strerror or error}. Every result stored so far is intact. "
            f"{remedy}, the same command runs what is missing."
        ) from None


def patiently(path: Path, read: Callable[[], T]) -> T:
    """Call `read` until the system lets it through. An error that speaks of the file itself passes.

    Raises:
        PipelineError: The system keeps refusing, which says nothing of the file's content.
    """
    pauses = iter(_PAUSES)
    while True:
        try:
            return read()
        except MemoryError:  # Arrow's is also an `ArrowException`, which would pass for damage.
            raise PipelineError(f"{path}: there is not enough memory to read it.") from None
        except OSError as error:
            if error.errno in _OF_THE_FILE:
                raise
            if (pause := next(pauses, None)) is None:
                raise PipelineError(
                    f"{path}: cannot be read: {error.strerror}. It is left as it is, so try again later. "
                    "If it is lost for good, move it away and run the campaign again."
                ) from None
            time.sleep(pause)
