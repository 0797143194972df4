"""Starting a program from the child, with the input and output that its entry asks for."""

import os
import subprocess
from contextlib import ExitStack
from pathlib import Path

from pipelines.execution.messages import Job
from pipelines.helpers import python_path

# Asks a program that writes to a terminal for no colours and no pager.
_PLAIN_TERMINAL = {"TERM": "dumb", "NO_COLOR": "1"}


def call_program(job: Job) -> int:
    """Run the job's command in the current folder, and give its exit code."""
    assert job.command
    env, source, output = os.environ | python_path(Path.cwd()), None, None
    with ExitStack() as streams:
        if job.program and job.program.stdin:
            source = streams.enter_context(Path(job.program.stdin).open("rb"))
        if job.terminal:
            env, output = env | _PLAIN_TERMINAL, os.open(job.terminal, os.O_WRONLY | os.O_NOCTTY)
            streams.callback(os.close, output)
        return subprocess.call(job.command, stdin=source, stdout=output, stderr=output, env=env)
