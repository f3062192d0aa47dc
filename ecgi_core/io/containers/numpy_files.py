"""NumPy's .npy and .npz, with nothing unpickled."""

import math
import warnings
import zipfile
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ecgi_core.io.containers.archives import DAMAGE, open_archive
from ecgi_core.io.containers.matlab import Variables
from ecgi_core.model import SAMPLES, InputError, Limit


def _read_array(file: IO[bytes], size: int, limit: Limit) -> NDArray[Any]:
    """NumPy allocates what the header claims before it reads, so that is compared with the size first."""
    with warnings.catch_warnings(action="ignore"):
        try:
            read_header = (
                npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
            )
            shape, _, dtype = read_header(file)
        except (SyntaxError, TokenError, TypeError) as error:
            raise ValueError("the array's header is malformed") from error
        if dtype.hasobject:
            raise InputError("The file holds Python objects, which are not read.")
        limit.check(*shape)
        if not 0 <= math.prod(shape) * max(dtype.itemsize, 1) <= size - file.tell():
            raise EOFError("the array is shorter than its header says")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def read_member(archive: zipfile.ZipFile, name: str, limit: Limit) -> NDArray[Any]:
    """An array in a zip. Raises one of `DAMAGE` for a damaged one."""
    with archive.open(name) as member:
        array = _read_array(member, archive.getinfo(name).file_size, limit)
        # The checksum is compared only at the member's end.
        if member.read(1):
            raise ValueError(f"{name} is longer than its array")
    return array


def _text(array: NDArray[Any]) -> Any:
    text = np.char.decode(array, "utf-8", "replace") if array.dtype.kind == "S" else array
    return text.item() if text.size == 1 else text.ravel().tolist()


def read_numpy(path: Path) -> Variables:
    with path.open("rb") as file:
        is_zip = file.read(2) == b"PK"
        file.seek(0)
        try:
            if is_zip:
                with open_archive(file) as archive:
                    names = [name for name in archive.namelist() if name.endswith(".npy")]
                    arrays = {
                        name.removesuffix(".npy"): read_member(archive, name, SAMPLES) for name in names
                    }
            else:
                arrays = {"array": _read_array(file, path.stat().st_size, SAMPLES)}
            return {
                name: _text(array) if array.dtype.kind in "US" else array.squeeze()
                for name, array in arrays.items()
                if array.dtype.kind in "USbiuf"
            }
        except DAMAGE as error:
            raise InputError("The file is damaged or cut short.", repr(error)) from error
