"""MATLAB files of every version, as a flat mapping from names such as `ts.potvals` to arrays and text."""

import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.containers.matlab_elements import checked_matlab
from ecgi_core.model import BYTES, SAMPLES, InputError, LimitError

Variables = dict[str, Any]
_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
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
    except (LimitError, MemoryError):
        raise
    except Exception as error:  # scipy and h5py raise all manner of errors for a damaged file
        cause = "damaged or cut short" if head.startswith(b"MATLAB") else "not a MATLAB file"
        raise InputError(f"The file is {cause}.", repr(error)) from error


def _read_classic(path: Path) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat, whosmat

    raw = path.read_bytes()
    # Version 4 starts with a small number, and each later one with text.
    if 0 in raw[:4]:
        for _, shape, _ in whosmat(io.BytesIO(raw)):  # type: ignore[arg-type]
            SAMPLES.check(*shape)
    plain = raw if 0 in raw[:4] else checked_matlab(raw)
    with warnings.catch_warnings(action="ignore"):
        contents = loadmat(io.BytesIO(plain), simplify_cells=True)  # type: ignore[arg-type]
    for name, value in contents.items():
        if not name.startswith("__"):
            yield from _flattened(name, value)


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

    total_bytes = 0

    def plain(node: Any, depth: int) -> Any:
        nonlocal total_bytes
        if depth > _DEEPEST:
            return None
        if isinstance(node, h5py.Group):
            links = (key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink))
            return {key: plain(node[key], depth + 1) for key in links if not key.startswith("#")}
        if node.attrs.get("MATLAB_empty"):
            return None
        if node.external or node.is_virtual:
            raise ValueError("a variable lies in another file")
        SAMPLES.check(*node.shape)
        BYTES.check(total_bytes := total_bytes + node.nbytes)
        # What was never stored would be read as zeros.
        if node.size and not node.id.get_storage_size():
            raise ValueError("a variable has no data")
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
