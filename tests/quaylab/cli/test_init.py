"""`quaylab init`."""

from typer.testing import CliRunner

import quaylab
from quaylab.cli.main import app


def test_the_campaign_runs_as_it_is_written_and_is_never_written_over(tmp_path):
    folder = tmp_path / "new" / "lab"
    assert f"quaylab run {folder}/campaign.yaml" in CliRunner().invoke(app, ["init", str(folder)]).output
    assert quaylab.run(folder / "campaign.yaml", tmp_path / "out", dry_run=True).runs == 6 * (1 + 2 * 2)
    instance = quaylab.generate("berth", {"ships": 30, "slack": 100})
    assert quaylab.solve(instance, f"{folder}/mine.py:shuffled", iterations=2).status == "feasible"

    (folder / "campaign.yaml").unlink()
    (folder / "mine.py").write_text("edited")
    assert CliRunner().invoke(app, ["init", str(folder)]).exit_code == 2
    assert (folder / "mine.py").read_text() == "edited"
    assert not (folder / "campaign.yaml").exists()
