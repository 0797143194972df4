import warnings

import pytest

from solvers.core.errors import InputError
from solvers.io.instances import read_instance
from solvers.io.notices import Notice


class Desk:
    """Saves text or bytes as a file, reads it as a ship list, and keeps what was noted on the way."""

    def __init__(self, folder):
        self.folder = folder
        self.notes = ""

    def save(self, content, name="list"):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return self.folder / name

    def instance(self, content, **fields):
        with warnings.catch_warnings(record=True, action="always", category=Notice) as noted:
            instance = read_instance(self.save(content), fields)
        self.notes = "\n".join(str(note.message) for note in noted)
        return instance

    def read(self, content, **fields):
        return self.instance(content, **fields).to_dict()

    def refusal(self, content, **fields):
        with pytest.raises(InputError) as caught:
            self.instance(content, **fields)
        assert caught.value.file == str(self.folder / "list")
        return str(caught.value)


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
