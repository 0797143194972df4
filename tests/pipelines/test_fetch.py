"""Downloads, from a server of the test's own on loopback."""

import hashlib
import io
import ssl
import subprocess
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from pipelines import catalog, download
from pipelines.errors import PipelineError
from pipelines.fetch import fetch
from solvers.io.notices import Notice
from tests.driving import need_programs
from tests.quaylab.terminal import typed

FILES = {"a.txt": b"1 2 3\n" * 100, "b.txt": b"4 5 6\n" * 100}


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/owner/name/c0ffee/")
        self.server.asked.append(name)
        content = self.server.files.get(name)
        if self.server.busy:
            code, wait = self.server.busy.pop(0)
            self.send_response(code)
            if wait:
                self.send_header("Retry-After", wait)
            self.end_headers()
            return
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
        server.busy = []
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


@pytest.fixture
def waits(monkeypatch):
    monkeypatch.setattr(download.time, "sleep", (waited := []).append)
    return waited


def test_a_busy_server_is_asked_again_after_the_wait_that_it_names(server, cache, waits):
    server.busy = [(429, "7"), (503, None), (500, "Wed, 21 Oct 2015 07:28:00 GMT"), (502, "soon")]
    with pytest.warns(Notice, match="trying again"):
        fetch("toy", server.url)
    assert (waits, kept(cache)) == ([7, 2, 0, 8], FILES)


@pytest.mark.filterwarnings("ignore:the server answered")
@pytest.mark.parametrize(
    ("answer", "said"), [((503, None), "last of 6 tries"), ((429, "3600"), "a wait of 60")]
)
def test_a_server_that_stays_busy_is_given_up(server, waits, answer, said):
    server.busy = [answer] * 100
    with pytest.raises(PipelineError, match=said):
        fetch("toy", server.url)


def test_a_certificate_that_is_not_trusted_is_called_that(server, tmp_path):
    need_programs("openssl")
    pem = tmp_path / "own.pem"
    make = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=127.0.0.1"
    subprocess.run([*make.split(), "-keyout", pem, "-out", pem], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    plain = server.get_request
    server.get_request = lambda: (context.wrap_socket(plain()[0], server_side=True), ("127.0.0.1", 0))
    with pytest.raises(PipelineError, match=r"certificate is not trusted \(self.signed") as failure:
        fetch("toy", server.url.replace("http", "https"))
    assert "offline" not in str(failure.value)


def test_offline_it_says_where_to_put_the_files(server, cache):
    server.shutdown()
    server.server_close()
    done = typed("data", "fetch", "toy", "--mirror", server.url)
    assert done.exit_code == 1
    assert all(text in done.stderr for text in ("offline", str(cache), "QUAYLAB_DATA", "toy/a.txt"))
