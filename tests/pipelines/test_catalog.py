import hashlib
import json

import pytest

from pipelines import catalog
from solvers.core.errors import InputError
from tests.quaylab.terminal import typed


@pytest.fixture
def folders(tmp_path, monkeypatch):
    monkeypatch.setenv("QUAYLAB_DATA", str(tmp_path / "named"))
    monkeypatch.setattr(catalog, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path


def put(path):
    path.parent.mkdir(parents=True)
    path.touch()
    return path


def test_cordeau_s_optima_have_the_published_mean():
    entries = catalog.entries("cordeau")
    assert all(entry.best == entry.bound for entry in entries)
    assert sum(entry.best for entry in entries) / 30 == pytest.approx(1306.77, abs=0.005)


def test_no_bound_lies_above_its_best_known_value():
    entries = [entry for each in catalog.datasets() for entry in catalog.entries(each.name)]
    assert all(entry.bound <= entry.best for entry in entries if entry.bound is not None)


def test_a_misspelt_set_gets_the_nearest():
    with pytest.raises(InputError, match="did you mean 'cordeau'"):
        catalog.entries("cordau")


def test_the_named_folder_comes_before_the_cache(folders):
    entry = catalog.entries("cordeau")[0]
    assert catalog.locate(entry) is None
    for folder in ("cache", "named"):
        assert put(folders / folder / "cordeau" / "i01") == catalog.locate(entry)


def test_a_public_file_is_known_by_its_content(public):
    checksum = hashlib.sha256((public / "cordeau" / "i10").read_bytes()).hexdigest()
    assert catalog.by_checksum(checksum).best == 1213
    assert catalog.by_checksum("0" * 64) is None


def test_the_list_gives_size_source_credit_and_presence(folders):
    put(folders / "cache" / "cordeau" / "i01")
    line = next(line for line in typed("data", "list").stdout.splitlines() if line.startswith("cordeau"))
    assert all(text in line for text in ("1 of 30", "mtknack/TCC", "Moccia (2005)"))
    sizes = {each["name"]: each["files"] for each in json.loads(typed("data", "list", "--json").stdout)}
    assert sizes["parreno-small"] == 840
