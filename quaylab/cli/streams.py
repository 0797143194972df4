"""Standard output carries the answer, and standard error everything else."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from solvers.io.notices import Notice


def printable(text: object) -> str:
    """A user's text with nothing in it that a terminal would obey."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in str(text))


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def show_notices_plainly() -> None:
    """Each once, as a sentence, without the line of our source that a warning would show."""
    usual = warnings.showwarning
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if category is not Notice:
            usual(message, category, *where, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            tell(f"Note: {message}")

    warnings.showwarning = show
    warnings.simplefilter("always", Notice)


def print_json(data: Any) -> None:
    import json

    print(json.dumps(data, allow_nan=False))


@contextmanager
def output_to_stderr() -> Iterator[None]:
    """Divert what a method prints, from Python, from native code or from a program that it starts."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        if os.name == "posix":
            import ctypes

            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
