"""The one place where a file becomes text."""

import codecs
from pathlib import Path

from solvers.core import limits
from solvers.core.errors import InputError, located
from solvers.io.notices import notify

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "is a workbook, and text is needed here",
    b"PK\x03\x04": "is a workbook or a zip archive, and text is needed here",
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"%PDF": "is a PDF document, not text; copy its table into a spreadsheet",
}
_SAMPLE = 2**16


def read_text(path: Path) -> str:
    with located(path):
        return decode(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    content = bytearray()
    try:
        with path.open("rb") as file:
            while len(content) <= limits.FILE_BYTES and (block := file.read(2**20)):
                content += block
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", file=path) from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"is larger than the limit of {limits.FILE_BYTES // 2**20} MB", file=path)
    return bytes(content)


def decode(content: bytes, file: object) -> str:
    """UTF-8, UTF-16 or Windows-1252, with no byte-order mark and every line ending made a line feed."""
    for opening, cause in _NOT_TEXT.items():
        if content.startswith(opening):
            raise InputError(cause)
    text = _decoded(content, file).lstrip("\ufeff").rstrip("\0\x1a").replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("is not text: it holds a zero byte", line_at(text, text.index("\0")))
    require_few(text.count("\n"), "lines")
    return text


def require_few(count: int, what: str) -> None:
    if count > limits.VALUES:
        raise InputError(f"has more than the limit of {limits.VALUES:,} {what}")


def line_at(text: str, offset: int) -> str:
    number = text.count("\n", 0, offset) + 1
    return f"line {number}"


def _decoded(content: bytes, file: object) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(
        content
    )
    try:
        return content.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        if encoding or _mostly_utf8(content, error.start):
            raise _damaged(content, encoding or "UTF-8", error) from None
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        cause = f"is not UTF-8, UTF-16 or Windows-1252 text{_resemblance(content)}; save it as UTF-8"
        raise InputError(cause, _line_of_byte(content, "cp1252", error.start)) from None
    if "\0" not in text:
        notify("is not UTF-8, so it is read as Windows-1252", file)
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    """Text that is mostly ASCII has a zero in every other byte."""
    sample = content[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= len(sample) / 20:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return None


def _mostly_utf8(content: bytes, fault: int) -> bool:
    """Whether reading it as Windows-1252 would garble more letters than it would mend."""
    sample = content[max(0, fault - _SAMPLE) : fault + _SAMPLE].decode(errors="replace")
    broken = sample.count("\ufffd")
    return sum(not letter.isascii() for letter in sample) - broken >= broken


def _damaged(content: bytes, encoding: str, error: UnicodeDecodeError) -> InputError:
    cut = error.end >= len(content)
    cause = "ends in the middle of a character; is it cut short?" if cut else "has a byte of another encoding"
    return InputError(f"this {encoding} text {cause}", _line_of_byte(content, encoding, error.start))


def _line_of_byte(content: bytes, encoding: str, offset: int) -> str:
    before = content[:offset].decode(encoding, errors="replace")
    return line_at(before, len(before))


def _resemblance(content: bytes) -> str:
    from charset_normalizer import from_bytes

    likeliest = from_bytes(content[:_SAMPLE]).best()
    return f" (it may be {likeliest.encoding})" if likeliest else ""
