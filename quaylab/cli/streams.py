"""Standard output carries the answer, and standard error everything else."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any


def printable(text: object) -> str:
    """A user's text with nothing in it that a terminal would obey."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in str(text))


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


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
