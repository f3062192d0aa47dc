"""MATLAB's string arrays. A variable holds only an object's number, and the text lies in a store of objects.

MathWorks does not document the store, so whatever does not fit its known layout raises `ValueError`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_REFERENCE_MARK = 0xDD000000
_FIRST_VALUE_CELL = 2
_WORDS_AN_OBJECT = 6
_IN_A_CELL = 1
_MISSING = 2**64 - 1


def strings_of(reference: NDArray[Any], store: Callable[[int], NDArray[Any]]) -> str | list[str]:
    """`store` gives each of the store's cells by its place."""
    mark, dimensions, *rest = reference.ravel().tolist()
    if mark != _REFERENCE_MARK:
        raise ValueError("a string is no reference to an object")
    packed = store(_cell_of(rest[dimensions], store(0).tobytes())).ravel().astype("<u8")
    version, dimensions = packed[:2].tolist()
    count = math.prod(packed[2 : 2 + dimensions].tolist())
    lengths = [0 if length == _MISSING else length for length in packed[2 + dimensions :][:count].tolist()]
    letters = packed[2 + dimensions :][count:].tobytes()
    if version != 1 or len(lengths) != count or 2 * sum(lengths) > len(letters):
        raise ValueError("a string is packed in an unknown way")
    ends = np.cumsum(lengths).tolist()
    texts = [
        letters[2 * (end - n) : 2 * end].decode("utf-16-le") for end, n in zip(ends, lengths, strict=True)
    ]
    return texts[0] if count == 1 else texts


def _cell_of(number: int, index: bytes) -> int:
    """The index starts with where its tables are: of classes, of saved properties, and of objects."""
    words = np.frombuffer(index, "<u4", len(index) // 4).tolist()
    at, objects = words[3] // 4, words[4] // 4
    for _ in range(words[objects + _WORDS_AN_OBJECT * number + 3]):
        # A block is a count, three words a property, and padding to eight bytes.
        at += (3 * words[at] + 2) // 2 * 2
    count, _, kind, cell = words[at : at + 4]
    if (count, kind) != (1, _IN_A_CELL):
        raise ValueError("a string is stored in an unknown way")
    return int(cell) + _FIRST_VALUE_CELL
