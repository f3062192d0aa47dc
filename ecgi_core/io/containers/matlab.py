"""MATLAB files of every version, as a flat mapping from names such as `ts.potvals` to arrays and text."""

import io
import struct
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.containers.matlab_elements import checked_matlab, lone_objects, object_store
from ecgi_core.io.containers.matlab_strings import strings_of
from ecgi_core.model import BYTES, SAMPLES, InputError

Variables = dict[str, Any]
"""Text that cannot be decoded is an `InputError`, for whoever needs that variable to raise."""
_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_DEEPEST = 6
_UNKNOWN_LAYOUT = (ValueError, LookupError, TypeError, AttributeError, struct.error)


def read_matlab(path: Path) -> Variables:
    with path.open("rb") as file:
        head = file.read(520)
    if head.startswith(b"SCI\n"):
        raise InputError(
            "This is one of SCIRun's own binary matrices, not a MATLAB file. Export it from SCIRun as MATLAB."
        )
    try:
        return dict(_read_hdf5(path) if _HDF5_MARK in (head[:8], head[512:]) else _read_classic(path))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # scipy and h5py raise all manner of errors for a damaged file
        cause = "damaged or cut short" if head.startswith(b"MATLAB") else "not a MATLAB file"
        raise InputError(f"The file is {cause}.", repr(error)) from error


def _read_classic(path: Path) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import MatlabOpaque, mat_struct

    raw = path.read_bytes()
    # Version 4 starts with a small number, and each later one with text.
    if 0 in raw[:4]:
        for _, shape, _ in whosmat(io.BytesIO(raw)):  # type: ignore[arg-type]
            SAMPLES.check(*shape)
    plain = raw if 0 in raw[:4] else checked_matlab(raw)
    with warnings.catch_warnings(action="ignore"):
        contents = loadmat(io.BytesIO(plain), simplify_cells=True)  # type: ignore[arg-type]
    cells = cache(lambda: object_store(contents["__function_workspace__"].tobytes()))
    contents.pop("None", None)
    for lone in lone_objects(plain) if isinstance(plain, bytearray) else ():
        if (value := loadmat(io.BytesIO(lone)).get("None")) is not None:  # type: ignore[arg-type]
            contents[value.item()[0].decode("latin-1")] = value

    def decoded(value: Any) -> Any:
        if isinstance(value, MatlabOpaque):
            kind, reference = value.item()[-2:]
            return _strings(reference, lambda at: cells()[at]) if kind == b"string" else None
        if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
            value = value.ravel(order="F").tolist()
        if isinstance(value, mat_struct):
            value = {field: item for field, item in vars(value).items() if field != "_fieldnames"}
        if isinstance(value, dict):
            return {field: decoded(item) for field, item in value.items()}
        return [decoded(item) for item in value] if isinstance(value, list) else value

    for name, value in contents.items():
        if not name.startswith("__"):
            yield from _flattened(name, decoded(value))


def _strings(reference: Any, store: Callable[[int], Any]) -> str | list[str] | InputError:
    try:
        return strings_of(reference, store)
    except _UNKNOWN_LAYOUT as error:
        advice = "Convert them with cellstr or char, and save the file again."
        return InputError(f"It holds MATLAB strings that cannot be read. {advice}", repr(error))


def _as_label(item: Any) -> str | None:
    """A cell's text, or its one number as text. None for a cell that holds more."""
    if isinstance(item, str):
        return item
    if isinstance(item, list):
        return None if len(item) > 1 else _as_label(item[0] if item else "")
    if item is None or np.size(item) == 0:
        return ""
    if np.size(item) > 1 or np.asarray(item).dtype.kind not in "iuf":
        return None
    number = np.asarray(item).item()
    return "" if np.isnan(number) else f"{number:.12g}"


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for field, item in value.items():
            yield from _flattened(f"{name}.{field}", item)
    elif isinstance(value, list) and len(value) == 1:
        yield from _flattened(name, value[0])
    elif isinstance(value, list) and None not in (labels := [_as_label(item) for item in value]):
        yield name, labels
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _flattened(f"{name}{{{number}}}", item)
    elif isinstance(value, str | InputError):
        yield name, value
    elif isinstance(value, np.ndarray | np.generic | int | float) and np.asarray(value).dtype.kind in "biuf":
        yield name, np.asarray(value)


def _read_hdf5(path: Path) -> Iterator[tuple[str, Any]]:
    import h5py

    total_bytes = 0

    def is_field_of_array(node: Any) -> bool:
        return (
            isinstance(node, h5py.Dataset)
            and node.dtype.kind == "O"
            and "MATLAB_class" not in node.attrs
            and node.parent.attrs.get("MATLAB_class") in (b"struct", "struct")
        )

    def stored(at: int) -> Any:
        for path in ("#subsystem#", "#subsystem#/MCOS"):
            if not isinstance(file.get(path, getlink=True), h5py.HardLink):
                raise ValueError("there is no store of objects")
        return np.asarray(plain(file[file["#subsystem#/MCOS"][0, at]], _DEEPEST))

    def plain(node: Any, depth: int) -> Any:
        nonlocal total_bytes
        if depth > _DEEPEST:
            return None
        if isinstance(node, h5py.Group):
            links = (key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink))
            members = {key: node[key] for key in links if not key.startswith("#")}
            fields = {key: plain(member, depth + 1) for key, member in members.items()}
            # In a struct array each field is an array of references which, unlike a cell array, has no class.
            if depth and fields and all(map(is_field_of_array, members.values())):
                return [dict(zip(fields, each, strict=True)) for each in zip(*fields.values(), strict=True)]
            return fields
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
            return [plain(node.file[reference], depth + 1) for reference in array.ravel(order="F")]
        if node.attrs.get("MATLAB_class") in (b"string", "string"):
            return _strings(array, stored)
        if node.attrs.get("MATLAB_object_decode"):
            return None
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            rows = ["".join(map(chr, row)).rstrip("\0") for row in np.atleast_2d(array)]
            return rows[0] if len(rows) == 1 else rows
        return array.squeeze()

    with h5py.File(path, "r") as file:
        for name, value in plain(file, 0).items():
            yield from _flattened(name, value)
