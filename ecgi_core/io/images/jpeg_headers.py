"""Checks of a compressed image's own header. GDCM ends the whole process on one that it does not expect."""

import struct

_START, _SCAN, _JFIF = b"\xff\xd8", 0xDA, 0xE0
_FRAMES = (0xC0, 0xC1, 0xC2, 0xC3, 0xF7)
_JPEG_2000 = b"\xff\x4f\xff\x51"


def check_header(stream: bytes, rows: int, columns: int, bits: int) -> None:
    """Raises `ValueError` or the like unless a JPEG of any kind is one grey image of this size and depth."""
    is_jpeg = stream.startswith(_START)
    height, width, precision, components = _jpeg_frame(stream) if is_jpeg else _jpeg_2000_frame(stream)
    if (height, width, components) != (rows, columns, 1) or not 2 <= precision <= max(bits, 16):
        raise ValueError("the compressed image is not the one that its file describes")


def _jpeg_frame(stream: bytes) -> tuple[int, ...]:
    at, frames = len(_START), []
    while True:
        while stream[at : at + 2] == b"\xff\xff":
            at += 1
        prefix, marker, length = struct.unpack_from(">BBH", stream, at)
        body = stream[at + 4 : at + 2 + length]
        if prefix != 0xFF or length < 2 or not 0xC0 <= marker < 0xFF or 0xD0 <= marker <= 0xD9:
            raise ValueError("a segment of the JPEG header is malformed")
        if marker == _JFIF and body.startswith(b"JFIF\0") and body[5] != 1:
            raise ValueError("an unknown version of JFIF")
        if marker in _FRAMES:
            precision, height, width, components = struct.unpack_from(">BHHB", body)
            frames.append((height, width, precision, components))
        if marker == _SCAN:
            (frame,) = frames
            return frame
        at += 2 + length


def _jpeg_2000_frame(stream: bytes) -> tuple[int, ...]:
    """The code stream may come within the boxes of a JP2 file."""
    right, bottom, left, top, components, depth = struct.unpack_from(
        ">4I16xHB", stream, stream.index(_JPEG_2000) + 8
    )
    return bottom - top, right - left, (depth & 0x7F) + 1, components
