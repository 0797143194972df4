"""A store that is someone else's is written only as far as we were asked to."""

import shutil
import sqlite3
from contextlib import closing

import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import quaylab
from pipelines.tracking.messages import Serve
from pipelines.tracking.ui import run_server
from tests.driving import ROOT, free_port
from tests.pipelines.tracking.mirroring import campaign, make_empty, refusal, runs_in, sql, sync, with_mlflow

pytestmark = pytest.mark.xdist_group("tracking")


def _make_older(path):
    """The schema as it was twenty migrations ago."""
    import sqlalchemy
    from alembic import command as alembic
    from alembic.script import ScriptDirectory
    from mlflow.store.db import utils

    engine = sqlalchemy.create_engine(f"sqlite:///{path}")
    utils.InitialBase.metadata.create_all(engine)
    config = utils._get_alembic_config(str(engine.url))
    alembic.upgrade(config, list(ScriptDirectory.from_config(config).walk_revisions())[20].revision)


@pytest.fixture(scope="module")
def older(tmp_path_factory):
    path = tmp_path_factory.mktemp("older") / "team.db"
    with_mlflow(_make_older, path)
    sql(path, "insert into experiments (experiment_id, name, lifecycle_stage) values (7, 'old', 'active')")
    sql(path, "insert into runs (run_uuid, experiment_id, lifecycle_stage) values ('a', 7, 'active')")
    return path


@pytest.fixture
def team(tmp_path):
    """The address and the file of a team's database."""
    return f"sqlite:///{tmp_path}/team.db", tmp_path / "team.db"


def test_an_older_database_is_refused_untouched(out, older, team):
    shutil.copy(older, team[1])
    assert "mlflow db upgrade" in refusal(out, team[0])
    assert team[1].read_bytes() == older.read_bytes()


def test_a_database_of_something_else_is_refused_untouched(out, team):
    sql(team[1], "create table ships (name)")
    assert "not MLflow's" in refusal(out, team[0])
    assert sql(team[1], "select name from sqlite_master") == [("ships",)]


def test_someone_elses_mlflow_db_in_the_folder_is_not_migrated_even_by_the_ui(out, older):
    shutil.copy(older, out / "mlflow.db")
    assert "Move it away" in refusal(out)
    with_mlflow(run_server, Serve(out, free_port()), code=1)
    assert (out / "mlflow.db").read_bytes() == older.read_bytes()


def test_our_own_older_database_is_migrated_and_a_newer_one_is_not(out, older):
    database = shutil.copy(older, out / "mlflow.db")
    sql(database, "insert into tags (key, value, run_uuid) values ('quaylab.run_id', 'ours', 'a')")
    sync(out)
    assert len(runs_in(database, "c")) == 8
    sql(database, "update alembic_version set version_num = 'future'")
    before = database.read_bytes()
    assert "Move it away" in refusal(out)
    assert database.read_bytes() == before


def test_a_deleted_experiment_stays_deleted_and_gets_nothing(out, team, tmp_path):
    uri, database = team
    sync(out, uri)
    campaign(tmp_path, seeds=2)
    delete = "update experiments set lifecycle_stage = 'deleted' where name = ?"
    sql(database, delete, "c summary")
    assert any("'c summary' was deleted there" in notice for notice in sync(out, uri).notices)
    assert len(runs_in(database, "c")) == 16
    assert {run.metrics["runs"] for run in runs_in(database, "c summary").values()} == {2}

    campaign(tmp_path, seeds=3)
    sql(database, delete, "c")
    before = database.read_bytes()
    assert "'c' was deleted there, and stays deleted" in refusal(out, uri)
    assert database.read_bytes() == before


def test_a_shared_database_gets_its_servers_artifact_root_and_never_a_path_of_ours(out, team, tmp_path):
    uri, database = team
    assert "Syncing to the http:// address" in sync(out, uri).notices[0]
    for run in runs_in(database, "c").values():
        assert run.artifacts == f"mlflow-artifacts:/1/{run.id}/artifacts"

    # With no plan, no failure and only a link for its file, this campaign has nothing to put in the bucket.
    sql(database, "update experiments set artifact_location = 'bucket://team/0' where experiment_id = 0")
    (tmp_path / "other").mkdir()
    other = campaign(tmp_path / "other", name="d", result=lambda run: {"status": "unknown"})
    (other / "campaign.yaml").rename(tmp_path / "outside.yaml")
    (other / "campaign.yaml").symlink_to(tmp_path / "outside.yaml")
    sync(other, uri)
    assert all(run.artifacts.startswith("bucket://team/3/") for run in runs_in(database, "d").values())


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("kind", ["campaign", "study"])
def test_a_mirror_of_release_0_1_0_goes_on_in_place(kind, shared, team, tmp_path):
    folder = shutil.copytree(ROOT / "tests/fixtures/format-1" / kind, tmp_path / kind)
    uri, database = team if shared else (None, folder / "mlflow.db")
    with_mlflow(make_empty, database)
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript((ROOT / f"tests/fixtures/mirror-0.1.0/{kind}.sql").read_text())
    listed = "select run_uuid, name from runs where experiment_id = 1 order by 1"
    before = sql(database, listed)

    sync(folder, uri)

    assert sql(database, listed) == before
    root = "mlflow-artifacts:/1" if shared else (folder / "artifacts").as_uri()
    assert sql(
        database, "select count(*) from runs where experiment_id = 1 and artifact_uri not like ?", f"{root}/%"
    ) == [(0,)]
    having = "select run_uuid from latest_metrics where key = ? order by 1"
    assert sql(database, having, "gap_percent") == sql(database, having, "objective") != []
    tagged = "select run_uuid from tags where key = ? order by 1"
    assert sql(database, tagged, "instance") == sql(database, tagged, "quaylab.run_id")


def test_the_shells_settings_for_a_teams_store_play_no_part_in_the_folders_own(out, older, tmp_path):
    registry = shutil.copy(older, tmp_path / "registry.db")
    team = dict.fromkeys(("MLFLOW_TRACKING_URI", "MLFLOW_WORKSPACE_STORE_URI"), f"sqlite:///{registry}")
    sync(out, env=team | {"MLFLOW_ENABLE_WORKSPACES": "true", "MLFLOW_WORKSPACE": "port"})
    assert len(runs_in(out / "mlflow.db", "c")) == 8
    assert registry.read_bytes() == older.read_bytes()


def test_a_crash_after_a_plan_that_0_1_0_mirrored_as_finished_is_corrected_in_place(tmp_path):
    folder = shutil.copytree(ROOT / "tests/fixtures/format-1/campaign", tmp_path / "old")
    database, runs = folder / "mlflow.db", quaylab.load_results(folder)
    crashed = runs.loc[runs["status"] == "feasible", "run_id"].iloc[0]
    for path in (folder / "runs").glob("*.parquet"):
        part = pq.read_table(path)
        endings = pc.if_else(pc.equal(part["run_id"], crashed), "error", part["ending"])
        pq.write_table(part.set_column(part.schema.get_field_index("ending"), "ending", endings), path)
    with_mlflow(make_empty, database)
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript((ROOT / "tests/fixtures/mirror-0.1.0/campaign.sql").read_text())
    listed = (
        "select value, run_uuid, status from runs join tags using (run_uuid) where key = 'quaylab.run_id'"
    )
    before = {run_id: rest for run_id, *rest in sql(database, listed)}
    assert before[crashed][1] == "FINISHED"

    sync(folder, all_files=False)

    after = {run_id: rest for run_id, *rest in sql(database, listed)}
    assert after == before | {crashed: [before[crashed][0], "FAILED"]}
    assert crashed in set(quaylab.list_runs(folder, status="failed")["run_id"])
