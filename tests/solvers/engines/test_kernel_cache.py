"""A damaged cache of compiled code heals."""

import sys
from pathlib import Path
from types import ModuleType

import pytest

SOURCE = "from solvers.engines.kernel import kernel\n@kernel\ndef plus(x): return x + 0x1234567"


def changed_constant(content):
    constant = (0x1234567).to_bytes(4, "little")
    assert constant in content
    return content.replace(constant, b"\0\0\0\0")


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[:40] + bytes(len(content) - 40)),
        ("nbc", lambda content: content[: len(content) // 2]),
        ("nbc", changed_constant),
    ],
)
def test_a_damaged_file_is_compiled_again_and_replaced(tmp_path, monkeypatch, suffix, damage):
    (path := tmp_path / "adding.py").write_text(SOURCE)

    def answer_and_hits():
        monkeypatch.setitem(sys.modules, "adding", module := ModuleType("adding"))
        exec(compile(SOURCE, path, "exec"), vars(module))
        folders.append(module.plus.stats.cache_path)
        return module.plus(1), len(module.plus.stats.cache_hits)

    folders = []
    assert answer_and_hits() == (0x1234568, 0)
    (file,) = Path(folders[0]).glob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [answer_and_hits(), answer_and_hits()] == [(0x1234568, 0), (0x1234568, 1)]
