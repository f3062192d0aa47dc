"""NumPy's .npy and .npz, with nothing unpickled."""

import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError

import numpy as np

from ecgi_core.io.matlab import Variables
from ecgi_core.model.errors import InputError


def read_numpy(path: Path) -> Variables:
    try:
        with path.open("rb") as file:
            loaded = np.load(file, allow_pickle=False)
            arrays = {"array": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except (ValueError, EOFError, SyntaxError, TokenError, zipfile.BadZipFile, zlib.error) as error:
        cause = (
            "holds Python objects, which are not read"
            if "Object arrays" in str(error)
            else "is damaged or cut short"
        )
        raise InputError(f"The file {cause}.", repr(error)) from error
    return {
        name: array.astype(str).squeeze().tolist() if array.dtype.kind in "US" else array.squeeze()
        for name, array in arrays.items()
        if isinstance(array, np.ndarray) and array.dtype.kind in "USbiuf"
    }
