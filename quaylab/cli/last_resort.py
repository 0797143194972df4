"""Ends the command with the best plan so far, where native code keeps a method from being stopped."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from quaylab.cli.streams import tell
from quaylab.watchdog import Deadline

# A method that can be stopped is gone within this, and the rest of the limit's 0.5 s is for its plan.
_PATIENCE_SECONDS = 0.15
# How often it looks. Each look takes Python's lock from the method for a moment.
_LOOK_SECONDS = 0.05


@contextmanager
def last_resort(deadline: Deadline, conclude: Callable[[bool], int]) -> Iterator[None]:
    """If the block outlasts the deadline or a Ctrl-C, exit with `conclude(by_ctrl_c)` from another thread."""
    if sys.__stdin__ is not sys.stdin:
        yield  # The command runs within another program, whose process is not ours to end.
        return
    # Python runs a signal's handler only between two bytecodes, but writes its number here at once.
    signals, wake = socket.socketpair()
    wake.setblocking(False)
    signals.settimeout(_LOOK_SECONDS)
    concluding = threading.Lock()

    def watch() -> None:
        pressed = False
        with signals:
            while not pressed and deadline.seconds_left() > 0:
                with suppress(TimeoutError):
                    if not (numbers := signals.recv(64)):
                        return
                    pressed = signal.SIGINT in numbers
            time.sleep(_PATIENCE_SECONDS)
            if concluding.acquire(blocking=False):
                _exit_with(lambda: conclude(pressed))

    usual = signal.set_wakeup_fd(wake.fileno(), warn_on_full_buffer=False)
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        concluding.acquire()
        signal.set_wakeup_fd(usual)
        wake.close()


def _exit_with(conclude: Callable[[], int]) -> None:
    code = 1
    try:
        code = conclude()
    except Exception as error:
        tell(f"Error: {error}")
    finally:
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(code)
