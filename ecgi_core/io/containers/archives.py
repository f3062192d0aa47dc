"""Zips and compressed streams, read in place and within the limits. Nothing is ever unpacked to disk."""

import lzma
import struct
import zipfile
import zlib
from pathlib import Path
from typing import IO

from ecgi_core.model import BYTES, Limit

DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    struct.error,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    OSError,
)
"""What `zipfile` raises for an archive that is damaged, or locked with a password."""
_CHUNK_BYTES = 2**22


def open_archive(source: Path | IO[bytes]) -> zipfile.ZipFile:
    """`zipfile` never unpacks a member beyond its stated size, so the directory's claims are a true bound."""
    archive = zipfile.ZipFile(source)
    try:
        BYTES.check(sum(member.file_size for member in archive.infolist()))
    except BaseException:
        archive.close()
        raise
    return archive


def check_inflated_size(file: IO[bytes], limit: Limit) -> None:
    """A bare deflated stream states no size, so it is measured a chunk at a time, with nothing kept."""
    inflater, size = zlib.decompressobj(-zlib.MAX_WBITS), 0
    while not inflater.eof and (packed := inflater.unconsumed_tail or file.read(_CHUNK_BYTES)):
        size += len(inflater.decompress(packed, _CHUNK_BYTES))
        limit.check(size)
