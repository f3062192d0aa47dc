"""Text that holds a file's name, made fit to show and to store."""

import re


def legible(text: str) -> str:
    """Python keeps a name's bytes that are not UTF-8 as lone surrogates, which nothing can encode.

    Such names mostly come from old Windows shares, so the bytes are shown as Windows-1252.
    """
    return re.sub(
        "[\udc80-\udcff]", lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252", "replace"), text
    )
