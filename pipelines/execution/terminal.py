"""A pseudo-terminal for a program's output.

C's library holds back what it writes to a pipe until some kilobytes have gathered, but hands each line to a
terminal at once. So this is how a program that never flushes is timed when it prints, and loses nothing when
it is killed.
"""

import os
import termios
import threading
import time
import tty
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# Rows and columns. It is wide, so that no program folds a line to fit.
_SIZE = (50, 1000)
# More than a terminal holds, so that one read empties it.
_READ_BYTES = 65536
# The program's processes are dead by then, so only one that escaped could keep the terminal open so long.
_CLOSING_SECONDS = 30


@contextmanager
def terminal(listener: Callable[[float, bytes], None]) -> Iterator[str]:
    """Gives the terminal's path. Until the block ends, `listener` gets all output with its time of day."""
    ours, theirs = os.openpty()

    def listen() -> None:
        with os.fdopen(ours, "rb", buffering=0) as output, suppress(OSError):  # Linux ends it with an error.
            while printed := output.read(_READ_BYTES):
                listener(time.time(), printed)

    reader = threading.Thread(target=listen, daemon=True)
    reader.start()
    try:
        tty.setraw(theirs)
        termios.tcsetwinsize(theirs, _SIZE)
        yield os.ttyname(theirs)
    finally:
        os.close(theirs)
        reader.join(_CLOSING_SECONDS)
