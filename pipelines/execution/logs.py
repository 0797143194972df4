"""A run's log: what it printed and its traceback, with files named as the user knows them."""

import os
import re
import traceback
from pathlib import Path
from types import TracebackType

from pipelines import helpers

# A program's banner and settings fit in so many bytes.
HEAD_BYTES = 16 * 2**10
# So do a deep traceback and what led to it. With the head, 100,000 full logs are about 5 GB before packing.
TAIL_BYTES = 32 * 2**10
# An error's text can hold a whole instance, which must not push the frames above it out of the tail.
_ERROR_CHARACTERS = 4000


class Log:
    """Output of any length in bounded memory: its head and its tail."""

    def __init__(self) -> None:
        self._head = self._tail = b""
        self._size = 0

    def add(self, output: bytes) -> None:
        room = HEAD_BYTES - len(self._head)
        self._head += output[:room]
        self._tail = (self._tail + output[room:])[-TAIL_BYTES:]
        self._size += len(output)

    def text(self) -> str:
        left_out = self._size - len(self._head) - len(self._tail)
        gap = f"\n[… {left_out:,} bytes left out …]\n".encode() if left_out else b""
        return (self._head + gap + self._tail).decode(errors="replace").replace("\0", "")


def with_users_paths(text: str, folder: Path, scratch: Path) -> str:
    """Name the copies of a user's files by their path from the campaign, for which `folder` stands."""
    for copy in (folder, *folder.parents):
        if copy == scratch or not copy.is_relative_to(scratch):
            break
        for spelling in (copy.resolve(), copy):
            text = text.replace(f"{spelling}{os.sep}", "../" * (len(folder.parts) - len(copy.parts)))
    # A problem's files are laid out apart from the method's, and so are helpers from the search path.
    text = re.sub(rf"{re.escape(str(scratch))}/problem-\w+/(?:in/)*", "", text)
    return text.replace(f"{helpers.FOLDER}/", "")


def users_traceback(error: BaseException) -> str:
    """The traceback from the method's own function on."""
    parts = traceback.format_exception(type(error), error, _users_frames(error))
    return "".join(
        part if len(part) <= _ERROR_CHARACTERS else f"{part[:_ERROR_CHARACTERS]}…\n" for part in parts
    )


def _users_frames(error: BaseException) -> TracebackType | None:
    frames = first = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__") != "solvers.core.method":
        frames = frames.tb_next
    return frames.tb_next if frames else first
