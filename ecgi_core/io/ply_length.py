"""Whether a PLY file is whole. VTK's reader fills what a short one lacks with zeros, or crashes on it."""

import re
from dataclasses import dataclass

from ecgi_core.model.errors import InputError

_BYTES = {"char": 1, "uchar": 1, "short": 2, "ushort": 2, "int": 4, "uint": 4, "float": 4, "double": 8}
_BYTES |= {f"{kind}{8 * size}": size for kind in ("int", "uint", "float") for size in (1, 2, 4, 8)}


@dataclass(frozen=True)
class _Element:
    name: str
    count: int
    properties: list[tuple[int, int]]
    """The length of each one's count (0 unless it is a list), and of each of its values."""


def check_ply_length(raw: bytes) -> None:
    parts = re.split(rb"end_header[ \t]*\r?\n", raw, maxsplit=1)
    if not raw.startswith(b"ply") or len(parts) < 2:
        raise InputError("The file is cut short or damaged: it has no complete PLY header.")
    header, body = parts
    words = body.split() if b"format ascii" in header else None
    length, at = len(body if words is None else words), 0

    def list_length(at: int, size: int) -> int:
        if words is not None:
            return int(words[at])
        return int.from_bytes(body[at : at + size], "big" if b"big_endian" in header else "little")

    try:
        for element in _elements(header.decode("latin-1"), is_text=words is not None):
            if not any(count_size for count_size, _ in element.properties):
                at += element.count * sum(size for _, size in element.properties)
            else:
                for _ in range(min(element.count, length + 1)):
                    for count_size, size in element.properties:
                        at += count_size + size * (max(0, list_length(at, count_size)) if count_size else 1)
            if at > length:
                raise InputError(
                    f"The file is cut short: it ends within its {element.count:,} “{element.name}” rows."
                )
    except (ValueError, IndexError, KeyError) as error:
        raise InputError("The file is cut short or damaged.", repr(error)) from error


def _elements(header: str, *, is_text: bool) -> list[_Element]:
    """Lengths are in words for a text file and in bytes for a binary one."""
    elements: list[_Element] = []
    for keyword, *rest in filter(None, map(str.split, header.splitlines())):
        if keyword == "element":
            elements.append(_Element(rest[0], int(rest[1]), []))
        elif keyword == "property":
            sizes = [
                min(_BYTES[name], 1) if is_text else _BYTES[name]
                for name in (rest[1:3] if rest[0] == "list" else rest[:1])
            ]
            elements[-1].properties.append((sizes[0], sizes[1]) if rest[0] == "list" else (0, sizes[0]))
    return elements
