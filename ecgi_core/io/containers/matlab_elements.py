"""A version 5 to 7 MATLAB file, unpacked and checked.

scipy believes every size and type code in one, and so allocates without bound, or crashes, on a damaged one.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgi_core.model import BYTES, SAMPLES

_HEADER_BYTES = 128
_INT8, _UINT8, _MATRIX, _COMPRESSED = 1, 2, 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _LAST_NUMERIC = 1, 2, 3, 4, 5, 15
_OPAQUE = 17
_WHOLE_TYPES = {2: "u1", 4: "u2", 6: "u4", 13: "u8"}
_COMPLEX = 0x800
_DEEPEST = 64


def checked_matlab(raw: bytes) -> bytearray:
    """The same file with no compression. Raises `ValueError` or the like for a damaged one."""
    order = "<" if raw[126:128] == b"IM" else ">"
    plain, at = bytearray(raw[:_HEADER_BYTES]), _HEADER_BYTES
    while at < len(raw):
        kind, size = struct.unpack_from(f"{order}II", raw, at)
        start = len(plain)
        if kind == _COMPRESSED:
            inflater = zlib.decompressobj()
            plain += inflater.decompress(memoryview(raw)[at + 8 : at + 8 + size], 8)
            claimed = struct.unpack_from(f"{order}I", plain, start + 4)[0]
            BYTES.check(len(plain) + claimed)
            plain += inflater.decompress(inflater.unconsumed_tail, claimed + 8)
            if not inflater.eof:
                raise ValueError("a compressed variable does not end where it should")
        else:
            plain += memoryview(raw)[at : at + 8 + size]
        at += 8 + size
        kind, size = struct.unpack_from(f"{order}II", plain, start)
        # Some writers count padding that they leave off the last variable.
        if kind != _MATRIX or size - (len(plain) - start - 8) >= 8:
            raise ValueError("a variable is cut short, or is no matrix")
        plain[start + 8 + size :] = bytes(max(0, start + 8 + size - len(plain)))
        _check_matrix(plain, start + 8, len(plain), order, 0)
    return plain


def lone_objects(plain: bytearray) -> Iterator[bytearray]:
    """Each variable that is an object, as a file of its own: scipy calls all of them None, and keeps one."""
    order = "<" if plain[126:128] == b"IM" else ">"
    at = _HEADER_BYTES
    while at < len(plain):
        size = struct.unpack_from(f"{order}I", plain, at + 4)[0]
        if size and struct.unpack_from(f"{order}I", plain, at + 16)[0] & 0xFF == _OPAQUE:
            yield plain[:_HEADER_BYTES] + plain[at : at + 8 + size]
        at += 8 + size


def object_store(workspace: bytes) -> list[NDArray[Any]]:
    """The cells in which a file keeps its objects. Those that hold no whole numbers come out empty."""
    raw, order = bytearray(workspace), "<" if workspace[2:4] == b"IM" else ">"
    matrices = [(8, len(raw))]
    # They lie in a cell array, in an object, in a structure.
    for _ in range(4):
        parts = _elements(raw, *matrices[0], order)
        matrices = [(start, stop) for kind, _, start, stop in parts if kind == _MATRIX]
    cells: list[NDArray[Any]] = []
    for matrix in matrices:
        kind, _, start, stop = [(0, 0, 0, 0), *_elements(raw, *matrix, order)][-1]
        is_whole = kind in _WHOLE_TYPES
        cells.append(np.frombuffer(raw[start:stop], order + _WHOLE_TYPES[kind]) if is_whole else np.empty(0))
    return cells


def _elements(raw: bytearray, at: int, stop: int, order: str) -> Iterator[tuple[int, int, int, int]]:
    """Of each: its type, where its tag is, and where its data start and stop."""
    while at + 8 <= stop:
        word, size = struct.unpack_from(f"{order}II", raw, at)
        start, size = (at + 4, word >> 16) if word >> 16 else (at + 8, size)
        if start + size > (at + 8 if word >> 16 else stop) or word & 0xFFFF not in {_MATRIX, *_PLAIN_TYPES}:
            raise ValueError("an element is too long, or of no known type")
        yield word & 0xFFFF, at, start, start + size
        at += 8 if word >> 16 else 8 + size + -size % 8


def _check_matrix(raw: bytearray, start: int, stop: int, order: str, depth: int) -> None:
    parts = list(_elements(raw, start, stop, order))
    if not parts:
        return
    flags = struct.unpack_from(f"{order}I", raw, parts[0][2])[0]
    kind, children = flags & 0xFF, [part for part in parts if part[0] == _MATRIX]
    if depth > _DEEPEST or parts[0][3] != start + 16:
        raise ValueError("it is nested too deeply, or its flags are malformed")
    if kind <= _LAST_NUMERIC:
        shape = struct.unpack_from(f"{order}{(parts[1][3] - parts[1][2]) // 4}i", raw, parts[1][2])
        if kind != _SPARSE:
            SAMPLES.check(*shape)
        plain_parts = {_CELL: 3, _STRUCT: 5, _OBJECT: 6, _TEXT: 4}.get(
            kind, (6 if kind == _SPARSE else 4) + bool(flags & _COMPLEX)
        )
        if len(parts) - len(children) != plain_parts or parts[plain_parts:] != children or min(shape) < 0:
            raise ValueError("a matrix lacks a part")
        # Each item takes a byte at least, but for a few fieldless structures or blank letters.
        if kind != _SPARSE and math.prod(shape) > stop - start:
            raise ValueError("a matrix is too short for its shape")
        # map3d's tools store names as unsigned bytes, which MATLAB accepts and scipy does not.
        for code, tag, _, _ in (parts[2], parts[4]) if kind == _STRUCT else (parts[2],):
            if code == _UINT8:
                raw[tag + 3 * (order == ">")] = _INT8
    for _, _, inner_start, inner_stop in children:
        _check_matrix(raw, inner_start, inner_stop, order, depth + 1)
