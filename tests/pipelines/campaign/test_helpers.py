"""A user's own imported code counts in ids and travels, wherever Python finds it."""

import shutil
import subprocess
import sys
from importlib.util import spec_from_file_location

import pytest

from pipelines.campaign.expand import load_campaign
from pipelines.campaign.identity import config_id
from pipelines.campaign.packing import file_hash, unpack_bundle
from pipelines.helpers import forget
from tests.driving import ROOT, SMALL, lay_out

METHOD = "{}\ndef dive(instance, params, search):\n    return VALUE\n"


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    (tmp_path / "lib").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "lib")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield
    forget(["aid", "deeper"])


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def configuration(folder, **entry):
    path = lay_out(folder / "work", instances=[SMALL], methods=[{"method": "m.py:dive"} | entry])
    return load_campaign(path).configs[0][0]


def value_in_another_process(config, folder):
    base = unpack_bundle(config.bundle.packed, folder / "unpacked")
    code = (
        "import pathlib, sys; from pipelines.user_methods import load_method;"
        "print(load_method('m.py:dive', pathlib.Path(sys.argv[1]))(0, 0, 0))"
    )
    return subprocess.check_output([sys.executable, "-c", code, base], cwd=ROOT, text=True).strip()


@pytest.mark.parametrize(
    ("statement", "files"),
    [
        ("from aid import VALUE", {"lib/aid.py": "VALUE = 1"}),
        ("from aid import VALUE", {"lib/aid.py": "from deeper import VALUE", "lib/deeper.py": "VALUE = 1"}),
        ("from aid import VALUE", {"lib/aid/__init__.py": "from .a import *", "lib/aid/a.py": "VALUE = 1"}),
        ("from aid.a import VALUE", {"lib/aid/a.py": "from .b import VALUE", "lib/aid/b.py": "VALUE = 1"}),
        ("from aid import VALUE", {"lib/aid.py": "from deeper import VALUE", "work/deeper.py": "VALUE = 1"}),
        ("import importlib; VALUE = importlib.import_module('aid').VALUE", {"work/aid.py": "VALUE = 1"}),
        (
            "import sys; sys.path.insert(0, __file__ + '-lib'); from aid import VALUE",
            {"work/m.py-lib/aid.py": "VALUE = 1"},
        ),
    ],
)
def test_an_edit_changes_the_id_and_a_run_gets_the_code_that_its_id_hashes(tmp_path, statement, files):
    write(tmp_path, files | {"work/m.py": METHOD.format(statement)})
    before = configuration(tmp_path)
    assert configuration(tmp_path).id == before.id
    (tmp_path / list(files)[-1]).write_text("VALUE = 22")
    assert configuration(tmp_path).id != before.id
    if "sys.path" not in statement:
        assert value_in_another_process(before, tmp_path) == "1"


def test_an_editable_install_travels_to_a_node_that_lacks_it(tmp_path, monkeypatch):
    class Finder:
        """As setuptools writes one, for a package whose folder has another name."""

        def find_spec(self, name, *_):
            return spec_from_file_location(name, tmp_path / "src/__init__.py") if name == "aid" else None

    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path, Finder()])
    write(tmp_path, {"src/__init__.py": "VALUE = 1", "work/m.py": METHOD.format("from aid import VALUE")})
    config = configuration(tmp_path)
    shutil.rmtree(tmp_path / "src")
    assert value_in_another_process(config, tmp_path) == "1"


def test_a_helper_still_finds_the_data_beside_it(tmp_path):
    helper = "import pathlib; VALUE = pathlib.Path(__file__).with_name('value.txt').read_text()"
    write(tmp_path, {"lib/aid.py": helper, "lib/value.txt": "7"})
    write(tmp_path, {"work/m.py": METHOD.format("from aid import VALUE")})
    assert value_in_another_process(configuration(tmp_path), tmp_path) == "7"


def test_libraries_do_not_count_and_no_file_counts_twice(tmp_path, monkeypatch):
    installed = {"lib/deeper.py": "", "lib/deeper-1.dist-info/RECORD": "deeper.py,,\n"}
    write(tmp_path, installed | {"work/aid.py": "", "work/m.py": METHOD.format("import aid, deeper, yaml")})
    monkeypatch.syspath_prepend(tmp_path / "work")
    config = configuration(tmp_path)
    released = ["dive", *sorted(file_hash(tmp_path / "work" / name) for name in ("m.py", "aid.py"))]
    assert config.id == config_id("berth", released, {}, config.budget)
