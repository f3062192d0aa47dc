"""Array types, and the helpers that make arrays safe to share between studies and threads."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ecgi_core.model.errors import InputError

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def freeze(owner: object, field: str, shape: tuple[int | None, ...], dtype: DTypeLike = np.float64) -> None:
    """Make a frozen dataclass's array field read-only, of `dtype` and `shape` (None: any length)."""
    array = np.ascontiguousarray(getattr(owner, field), dtype=dtype).view()
    if array.ndim != len(shape) or any(
        wanted not in (None, found) for wanted, found in zip(shape, array.shape, strict=True)
    ):
        wanted_text = " × ".join("N" if length is None else str(length) for length in shape)
        raise InputError(f"{type(owner).__name__}.{field} has shape {array.shape}, not {wanted_text}.")
    array.flags.writeable = False
    object.__setattr__(owner, field, array)


def digest_of(*parts: object) -> str:
    """A fingerprint of arrays and plain values: equal contents give equal fingerprints."""
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            hasher.update(repr(part.shape).encode())
            hasher.update(np.ascontiguousarray(part).data)
        else:
            hasher.update(repr(part).encode())
    return hasher.hexdigest()


def unit_vectors(vectors: Floats) -> Floats:
    """Scale along the last axis to length one; a zero vector stays zero."""
    lengths: Floats = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(lengths > 0, lengths, 1.0)


def row_dots(first: Floats, second: Floats) -> Floats:
    """Dot products along the last axis, with broadcasting."""
    dots: Floats = np.einsum("...i,...i->...", first, second)
    return dots
