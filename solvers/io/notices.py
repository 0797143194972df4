"""Things worth saying about a file that is read all the same."""

import warnings


class Notice(UserWarning):
    """The command line prints its text, once, on standard error."""


def notify(text: str, file: object) -> None:
    warnings.warn(f"{file}: {text}", Notice, stacklevel=1)
