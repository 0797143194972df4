"""Tracking addresses, and their secrets."""

import pytest

import quaylab
from pipelines.session import Options
from pipelines.store.folder import Folder
from pipelines.tracking.messages import Failed
from pipelines.tracking.mirror import Mirror
from pipelines.tracking.secrets import masked, with_escaped_password, without_secrets
from pipelines.tracking.uri import resolve_uri

WITH_SECRETS = {
    "postgresql://me:hunter2@db/runs": "postgresql://me:***@db/runs",
    "postgresql://me:hun@ter/2#x@db/runs": "postgresql://me:***@db/runs",
    "postgresql://:hunter 2@db/runs": "postgresql://:***@db/runs",
    "postgresql://me@db/runs?password=hunter2": "postgresql://me@db/runs?password=***",
    "postgresql://db:5432/runs?user=me@quay&password=hun@ter&2&sslmode=require": (
        "postgresql://db:5432/runs?user=me@quay&password=***&sslmode=require"
    ),
    "postgresql://me:hunter@db/runs?sslpassword=hunter2": "postgresql://me:***@db/runs?sslpassword=***",
    "mysql://db/runs?PASSWD=hunter2": "mysql://db/runs?PASSWD=***",
    "mssql+pyodbc:///?odbc_connect=UID%3Dme%3BPWD%3Dhunter2": "mssql+pyodbc:///?odbc_connect=***",
    "https://hunter2@mlflow:5000": "https://***@mlflow:5000",
    "https://mlflow:5000/?access_token=hunter2": "https://mlflow:5000/?access_token=***",
}


@pytest.mark.parametrize("uri", WITH_SECRETS)
def test_an_address_is_shown_without_its_secrets(uri, tmp_path):
    mirror = Mirror(Folder(tmp_path), "c", resolve_uri(uri))
    assert mirror.place == WITH_SECRETS[uri]
    assert "hun" not in mirror.advice(Failed(without_secrets(f"cannot reach {uri}", uri), refused=False))
    assert "hun" not in repr(Options(tracking_uri=uri))


@pytest.mark.parametrize(
    "uri", ["http://mlflow:5000/a", "postgresql://me@db:5432/runs", "sqlite:////a:b@c.db"]
)
def test_an_address_without_secrets_is_shown_as_it_is(uri):
    assert masked(uri) == with_escaped_password(uri) == uri


@pytest.mark.parametrize(
    "uri",
    ["localhost:5000", "me:hunter2@db/runs", "host=db password=hunter2", "ftp://me:hunter2@db", "sqlite://"],
)
def test_an_address_of_no_known_kind_is_refused_without_its_secrets(uri):
    with pytest.raises(quaylab.InputError, match="--tracking-uri: expected http") as refusal:
        resolve_uri(uri)
    assert "hunter2" not in str(refusal.value)


def test_a_librarys_message_loses_the_secrets_in_any_spelling(monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_TOKEN", "t0ken")
    uri = "postgresql://me:p%40ss@db/runs?sslpassword=a/b"
    assert without_secrets("p@ss, a%2Fb and t0ken are wrong", uri) == "***, *** and *** are wrong"


def test_no_part_of_a_password_can_be_taken_for_the_host():
    assert with_escaped_password("postgresql://me:p@s/s%40@db/runs") == "postgresql://me:p%40s%2Fs%40@db/runs"
