"""The commands and code of the README and the guides, run as they stand."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.driving import ROOT

BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)

# `.ci/run` calls make itself, and the UI, which never ends, has its own test.
ELSEWHERE = re.compile(r"^(make |source |quaylab ui ).*", re.MULTILINE)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/port-week.md", "docs/own-problem.md"]
)
def test_the_page_works_from_top_to_bottom(page, tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    ran = 0
    for language, title, text in BLOCK.findall((ROOT / page).read_text()):
        if title:
            (tmp_path / title).write_text(text)
        elif language in ("sh", "python") and (code := ELSEWHERE.sub("", text).strip()):
            program = ["sh", "-ec"] if language == "sh" else [sys.executable, "-c"]
            subprocess.run([*program, code], cwd=tmp_path, env=env, check=True)
            ran += 1
    assert ran
