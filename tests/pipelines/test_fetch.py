"""Downloads, from a server of the test's own on loopback."""

import hashlib
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from pipelines import catalog
from pipelines.errors import PipelineError
from pipelines.fetch import fetch
from tests.quaylab.terminal import typed

FILES = {"a.txt": b"1 2 3\n" * 100, "b.txt": b"4 5 6\n" * 100}


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/owner/name/c0ffee/")
        self.server.asked.append(name)
        content = self.server.files.get(name)
        self.send_response(404 if content is None else 200)
        self.send_header("Content-Length", str(len(content or b"")))
        self.end_headers()
        self.wfile.write((content or b"")[: 10 if name in self.server.cut else None])

    def log_message(self, *_):
        pass


def entry(name, path, member=""):
    checksum = hashlib.sha256(FILES[name]).hexdigest()
    return catalog.Entry("toy", name, "berth", "owner/name", "c0ffee", path, member, checksum, None, None, "")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("QUAYLAB_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(catalog, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(catalog, "entries", lambda _: [entry(name, name) for name in FILES])
    return tmp_path / "toy"


@pytest.fixture
def server(cache):
    with HTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.files, server.asked, server.cut = dict(FILES), [], set()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def kept(cache):
    return {path.name: path.read_bytes() for path in cache.glob("*")}


def test_the_command_fills_the_cache(server, cache):
    done = typed("data", "fetch", "toy", "--mirror", server.url)
    assert (done.exit_code, kept(cache)) == (0, FILES)
    assert f"2 files in {cache}" in done.stdout


def test_only_what_is_missing_or_damaged_is_downloaded_again(server, cache):
    steps = []
    fetch("toy", server.url, lambda done, total: steps.append((done, total)))
    (cache / "b.txt").write_bytes(b"4 5")
    fetch("toy", server.url)
    assert steps == [(0, 2), (1, 2), (2, 2)]
    assert (server.asked, kept(cache)) == (["a.txt", "b.txt", "b.txt"], FILES)


def test_an_archive_is_downloaded_once_for_all_its_members(server, cache, monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in FILES.items():
            archive.writestr(f"deep/{name}", content)
    server.files = {"all.zip": packed.getvalue()}
    monkeypatch.setattr(catalog, "entries", lambda _: [entry(n, "all.zip", f"deep/{n}") for n in FILES])
    fetch("toy", server.url)
    assert (server.asked, kept(cache)) == (["all.zip"], FILES)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda server: server.cut.add("b.txt"), "cut short"),
        (lambda server: server.files.update({"b.txt": b"another file"}), "catalogue's checksum"),
        (lambda server: server.files.pop("b.txt"), "answered 404"),
    ],
)
def test_a_failed_download_leaves_nothing_half_written(server, cache, spoil, said):
    spoil(server)
    with pytest.raises(PipelineError, match=said):
        fetch("toy", server.url)
    assert kept(cache) == {"a.txt": FILES["a.txt"]}


def test_offline_it_says_where_to_put_the_files(server, cache):
    server.shutdown()
    server.server_close()
    done = typed("data", "fetch", "toy", "--mirror", server.url)
    assert done.exit_code == 1
    assert all(text in done.stderr for text in ("offline", str(cache), "QUAYLAB_DATA", "toy/a.txt"))
