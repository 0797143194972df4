"""One file from the web, with patience for a busy server and a plain cause for each failure."""

import io
import time
import warnings
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import Any

from solvers.core import limits
from solvers.core.units import format_duration
from solvers.io.notices import Notice

# A server that accepts no connection in so long is taken to be out of reach.
_CONNECT_SECONDS = 10
# The longest silence within a download. A slow line may take any time over the whole.
_READ_SECONDS = 30
# The waits before each further try, where a busy server names none. Together they are about half a minute.
_WAITS = (1.0, 2.0, 4.0, 8.0, 16.0)
# GitHub's limit on requests lifts within a minute. For a longer wait the user had better come back.
_LONGEST_WAIT = 120


class DownloadError(Exception):
    """A download that failed, or brought something else than the catalogue's file."""


class _BusyError(DownloadError):
    """The server answered 429 or 5xx. `wait` is the seconds that it asked for, if it did."""

    def __init__(self, cause: str, wait: float | None) -> None:
        super().__init__(cause)
        self.wait = wait


class _LimitedBuffer(io.BytesIO):
    def write(self, block: Any) -> int:
        if self.tell() > limits.FILE_BYTES:
            raise DownloadError("the download is far too large")
        return super().write(block)


def download(url: str) -> bytes:
    """Raises `DownloadError`."""
    for usual_wait in _WAITS:
        try:
            return _try_once(url)
        except _BusyError as busy:
            wait = usual_wait if busy.wait is None else busy.wait
            if wait > _LONGEST_WAIT:
                raise DownloadError(f"{busy}, and asks for a wait of {format_duration(wait)}") from None
            warnings.warn(f"{busy}; trying again in {format_duration(wait)}", Notice, stacklevel=1)
            time.sleep(wait)
    try:
        return _try_once(url)
    except _BusyError as busy:
        raise DownloadError(f"{busy} on the last of {len(_WAITS) + 1} tries") from None


def _try_once(url: str) -> bytes:
    import pooch

    content = _LimitedBuffer()
    try:
        pooch.HTTPDownloader(chunk_size=2**16, timeout=(_CONNECT_SECONDS, _READ_SECONDS))(url, content, None)
    except (OSError, ValueError) as error:
        if (response := getattr(error, "response", None)) is None:
            raise DownloadError(_cause(error, began=content.tell() > 0)) from None
        code, answer = response.status_code, f"the server answered {response.status_code}"
        if code == HTTPStatus.TOO_MANY_REQUESTS or code >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise _BusyError(answer, _asked_wait(response.headers.get("Retry-After", ""))) from None
        raise DownloadError(answer) from None
    return content.getvalue()


def _asked_wait(retry_after: str) -> float | None:
    """The header holds seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after[:15])
    try:
        return max(0.0, (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds())
    except (TypeError, ValueError):
        return None


def _cause(error: Exception, *, began: bool) -> str:
    from requests import exceptions

    text = str(error)
    if began or "Incomplete" in text:
        return "the download was cut short"
    if "CERTIFICATE_VERIFY_FAILED" in text or "CertificateError" in text:
        reason = text.partition("certificate verify failed: ")[2].partition(" (_ssl")[0]
        return (
            f"the server's certificate is not trusted ({reason or 'it is for another name'}). Behind a proxy "
            "that inspects traffic, set REQUESTS_CA_BUNDLE to your organisation's certificates"
        )
    causes = {
        exceptions.SSLError: "the server was reached, but no secure connection came about",
        exceptions.ProxyError: "the proxy that the environment names cannot be reached, or refuses",
        exceptions.ReadTimeout: f"the server was reached, but sent nothing for {_READ_SECONDS} s",
        exceptions.InvalidURL: "it is not a web address",
        exceptions.RequestException: "no connection; is this machine offline?",
    }
    return next((cause for kind, cause in causes.items() if isinstance(error, kind)), text)
