"""The passwords and tokens of a tracking address, kept out of everything that is printed or stored."""

import os
import re
from urllib.parse import quote, unquote, unquote_plus

MASK = "***"

# A value runs to the next option, so that an unescaped `&` or `@` in it hides the rest too.
_OPTION = re.compile(
    r"(?:^|[?&; ])[\w.-]*(?:pass|pwd|secret|token|key|sig|credential|odbc_connect)[\w.-]*="
    r"(.+?)(?=[&; ][\w.-]+=|$)",
    re.IGNORECASE | re.DOTALL,
)
# Up to the last `@`, since a password may hold one. The scheme may be missing, as in a mistyped address.
_PASSWORD = re.compile(r"(?:[\w+.-]+:/+)?+[^/:]*:(.+)@", re.DOTALL)
# A web address may have a token where a user's name would stand.
_TOKEN = re.compile(r"https?://([^/:]+):?@")
# The same, in an address that a library quotes in its own message.
_QUOTED_PASSWORD = re.compile(r"(://[^/:@\s]*):\S*@")
_SECRET_VARIABLE = re.compile(r"(PG|MYSQL_|MLFLOW_|DATABRICKS_|AWS_|AZURE_).*(PASSWORD|PWD|TOKEN|SECRET).*")


def masked(uri: str) -> str:
    """The address as it may be shown."""
    for start, end in reversed(_spans(uri)):
        uri = uri[:start] + MASK + uri[end:]
    return uri


def without_secrets(text: str, uri: str | None) -> str:
    """A library's message, without the secrets of the address or of the environment, however escaped."""
    secrets = {(uri or "")[start:end] for start, end in _spans(uri or "")}
    secrets |= {value for name, value in os.environ.items() if value and _SECRET_VARIABLE.fullmatch(name)}
    secrets |= {read(secret) for secret in secrets for read in (unquote, unquote_plus)}
    secrets |= {quote(secret, safe="") for secret in secrets}
    for secret in sorted(filter(str.strip, secrets), key=len, reverse=True):
        text = text.replace(secret, MASK)
    return _QUOTED_PASSWORD.sub(rf"\1:{MASK}@", text)


def with_escaped_password(uri: str) -> str:
    """Libraries would read what follows an `@`, `/` or `#` in a password as the host, and print it."""
    if span := _password_span(uri):
        start, end = span
        return uri[:start] + quote(unquote(uri[start:end]), safe="") + uri[end:]
    return uri


def _spans(uri: str) -> list[tuple[int, int]]:
    """Where the secrets stand, from left to right."""
    first = _password_span(uri)
    options = _OPTION.finditer(uri, first[1] if first else 0)
    return [*([first] if first else []), *(option.span(1) for option in options)]


def _password_span(uri: str) -> tuple[int, int] | None:
    if uri.startswith("sqlite"):
        return None
    # An `@` among the options, as in `?user=me@example.org`, ends no password.
    before_options = re.split(r"\?[\w.-]+=", uri)[0]
    found = _PASSWORD.match(before_options) or _TOKEN.match(before_options)
    return found.span(1) if found else None
