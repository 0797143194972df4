"""Failures of the machinery around the runs, as opposed to bad input or a failed run."""


class PipelineError(RuntimeError):
    """The work cannot go on: a full disk, a lost cluster. The text says why, and what is kept."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, raised once everything finished has been stored. The text says how to go on."""
