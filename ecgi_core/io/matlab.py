"""MATLAB files of every version, as a flat mapping from names such as `ts.potvals` to arrays and text."""

import io
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.model.errors import InputError

Variables = dict[str, Any]
_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_HEADER_BYTES = 128
_INT8, _UINT8, _MATRIX = 1, 2, 14
_DEEPEST = 6


def read_matlab(path: Path) -> Variables:
    with path.open("rb") as file:
        head = file.read(520)
    if head.startswith(b"SCI\n"):
        raise InputError(
            "This is one of SCIRun's own binary matrices, not a MATLAB file. Export it from SCIRun as MATLAB."
        )
    try:
        return dict(_read_hdf5(path) if _HDF5_MARK in (head[:8], head[512:]) else _read_classic(path))
    except Exception as error:  # scipy and h5py raise all manner of errors for a damaged file
        cause = "damaged or cut short" if head.startswith(b"MATLAB") else "not a MATLAB file"
        raise InputError(f"The file is {cause}.", repr(error)) from error


def _read_classic(path: Path) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat

    raw = bytearray(path.read_bytes())
    if raw.startswith(b"MATLAB 5"):
        _sign_the_names(raw, _HEADER_BYTES, len(raw), "<" if raw[126:128] == b"IM" else ">")
    with warnings.catch_warnings(action="ignore"):
        contents = loadmat(io.BytesIO(raw), simplify_cells=True)  # type: ignore[arg-type]
    for name, value in contents.items():
        if not name.startswith("__"):
            yield from _flattened(name, value)


def _sign_the_names(raw: bytearray, at: int, stop: int, order: str, *, in_matrix: bool = False) -> None:
    """map3d's tools store names as unsigned bytes, which MATLAB accepts and scipy does not."""
    position, is_struct = 0, False
    while at + 8 <= stop:
        word, size = struct.unpack_from(f"{order}II", raw, at)
        kind, is_small = word & 0xFFFF, word >> 16
        if in_matrix and position == 0 and at + 12 <= stop:
            is_struct = struct.unpack_from(f"{order}I", raw, at + 8)[0] & 0xFF == 2
        if in_matrix and kind == _UINT8 and (position == 2 or (is_struct and position == 4)):
            struct.pack_into(f"{order}I", raw, at, word - _UINT8 + _INT8)
        if kind == _MATRIX:
            _sign_the_names(raw, at + 8, min(at + 8 + size, stop), order, in_matrix=True)
        at += 8 if is_small else 8 + size + (-size % 8 if in_matrix else 0)
        position += 1


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
        value = value.ravel().tolist()
    if isinstance(value, dict):
        for field, item in value.items():
            yield from _flattened(f"{name}.{field}", item)
    elif isinstance(value, list) and not all(isinstance(item, str) for item in value):
        for number, item in enumerate(value, 1):
            yield from _flattened(f"{name}{{{number}}}" if len(value) > 1 else name, item)
    elif isinstance(value, list | str):
        yield name, value
    elif isinstance(value, np.ndarray | np.generic | int | float) and np.asarray(value).dtype.kind in "biuf":
        yield name, np.asarray(value)


def _read_hdf5(path: Path) -> Iterator[tuple[str, Any]]:
    import h5py

    def plain(node: Any, depth: int) -> Any:
        if depth > _DEEPEST:
            return None
        if isinstance(node, h5py.Group):
            links = (key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink))
            return {key: plain(node[key], depth + 1) for key in links if not key.startswith("#")}
        if node.attrs.get("MATLAB_empty"):
            return None
        # MATLAB writes its arrays column by column, so HDF5 has them transposed.
        array = np.asarray(node[()]).T
        if array.dtype.kind == "O":
            return [plain(node.file[reference], depth + 1) for reference in array.ravel()]
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            rows = ["".join(map(chr, row)) for row in np.atleast_2d(array)]
            return rows[0] if len(rows) == 1 else rows
        return array.squeeze()

    with h5py.File(path, "r") as file:
        for name, value in plain(file, 0).items():
            yield from _flattened(name, value)
