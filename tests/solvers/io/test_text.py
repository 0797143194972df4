import codecs
import json

import pytest

from solvers.core.errors import InputError
from solvers.io.documents import read_yaml
from solvers.io.instances import read_instance
from solvers.io.notices import Notice
from solvers.io.text import decode
from tests.solvers.io.samples import SAMPLES

SAVINGS = {
    "marked": lambda text: text.encode("utf-8-sig"),
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "tabs": lambda text: text.replace("  ", "\t").replace(" ", "\t").encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\t\n\n")).encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_an_instance_reads_the_same_however_it_was_saved(tmp_path, sample, saving):
    problem, text = SAMPLES[sample]
    (tmp_path / "plain").write_text(text, encoding="utf-8")
    (tmp_path / "saved").write_bytes(SAVINGS[saving](text))
    instance = read_instance(tmp_path / "saved")
    assert instance.problem == problem
    assert instance == read_instance(tmp_path / "plain")


@pytest.mark.parametrize("saving", SAVINGS)
def test_yaml_reads_the_same_however_it_was_saved(tmp_path, saving):
    text = "name: São\nmethods:\n  - method: gspp\n    grid:\n      mu: [1, 2]\n  - method: auto\n"
    (tmp_path / "saved").write_bytes(SAVINGS[saving](text))
    methods = [{"method": "gspp", "grid": {"mu": [1, 2]}}, {"method": "auto"}]
    assert json.dumps(read_yaml(tmp_path / "saved")) == json.dumps({"name": "São", "methods": methods})


def test_windows_1252_is_read_and_said_to_be():
    with pytest.warns(Notice, match="Windows-1252"):
        assert decode("Conceição – é".encode("cp1252"), "list.csv") == "Conceição – é"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("João\nConceiç".encode()[:-1], "line 2: this UTF-8 text ends in the middle of a character"),
        ("João\nJoão\n".encode() + b"Jo\xe3o", "line 3: this UTF-8 text has a byte of another encoding"),
        ("a\nb".encode("utf-16")[:-1], "line 2: this UTF-16-LE text ends in the middle"),
        ("船、船、船".encode("shift-jis"), "save it as UTF-8"),
        (b"ship,eta\nA\0,1\n", "line 2: is not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is a workbook"),
    ],
)
def test_what_would_be_garbled_is_refused(content, said):
    with pytest.raises(InputError) as refusal:
        decode(content, "list.csv")
    assert said in str(refusal.value)
