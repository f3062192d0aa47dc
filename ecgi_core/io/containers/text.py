"""The one place where bytes become text."""

import codecs
from pathlib import Path

from ecgi_core.io.reading import Remarks
from ecgi_core.model import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 4096


def read_lines(path: Path, remarks: Remarks) -> list[str]:
    """A text file's lines, whatever its encoding and line ends."""
    text = decode(path.read_bytes(), remarks).rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("This is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def decode(raw: bytes, remarks: Remarks) -> str:
    encoding = marked_encoding(raw)
    try:
        return raw.decode(encoding or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"The text is damaged or cut short at byte {error.start:,}.") from error
    remarks.note(
        "The text is not Unicode and was read as Windows-1252; check any accented or non-Latin names."
    )
    return raw.decode("cp1252", errors="replace")


def marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each Latin letter or digit.
    even, odd = raw[:_SNIFFED_BYTES:2], raw[1:_SNIFFED_BYTES:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.1 * len(others):
            return encoding
    return None
