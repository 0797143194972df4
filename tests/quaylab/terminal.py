"""Two ways to type a command: in this process, which is quick, and in a new one."""

import os
import subprocess
import sys

from typer.testing import CliRunner

from quaylab.cli.main import app

MARTIN = {
    "problem": "berth",
    "objective": "waiting",
    "berths": 2,
    "ships": [
        {"id": str(number), "arrival": arrival, "handling": handling}
        for number, (arrival, handling) in enumerate(
            [(12, 7), (22, 22), (27, 13), (11, 14), (21, 7), (5, 18)], start=1
        )
    ],
}
"""The worked example of Martin et al. Served in order of arrival, its ships wait 28."""


def typed(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


def started(*words, python=("-m", "quaylab"), env=None, **options):
    command = [sys.executable, *python, *map(str, words)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", env=os.environ | (env or {}), check=False, **options
    )
