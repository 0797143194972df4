"""The C program of the manual, tuned as its page says."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

import quaylab
from pipelines.campaign.expand import load_campaign
from tests.driving import ROOT, need_programs
from tests.test_manual import BLOCK


def test_the_c_program_is_tuned_with_no_python(tmp_path):
    need_programs("cc")
    folder = shutil.copytree(ROOT / "examples/program", tmp_path / "program", ignore=lambda *_: ["results"])
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for language, title, text in BLOCK.findall((ROOT / "docs/programs.md").read_text()):
        if title:
            assert (folder / title).read_text() == text
        elif language == "sh":
            subprocess.run(["sh", "-ec", text], cwd=folder, env=env, check=True)
    assert not list(folder.rglob("*.py"))

    out = folder / "results/anneal-study"
    runs = quaylab.load_results(out)
    assert set(runs["status"]) == {"reported"}
    # The program is the judge of what a row should hold.
    row = runs[runs["config"] == "trial 0"].iloc[0]
    [file] = folder.glob(f"t*/{row['instance']}")
    printed = subprocess.check_output(
        [folder / "anneal", file, str(row["seed"]), "100000", "1", "0.99"], text=True
    )
    assert row["objective"] == int(printed.rpartition("best")[2].split()[0])

    best = yaml.safe_load((out / "best.yaml").read_text())
    campaign = yaml.safe_load((folder / "campaign.yaml").read_text())
    campaign["methods"].append(best)
    (folder / "campaign.yaml").write_text(yaml.safe_dump(campaign))
    winner = runs[runs["config_id"] == load_campaign(folder / "campaign.yaml").configs[-1][0].id]
    means = [
        own.groupby("instance")["objective"].mean() for own in (winner, runs[runs["config"] == "trial 0"])
    ]
    assert (means[0] / means[1]).mean() < 0.9
