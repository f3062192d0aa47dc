"""Writers of a result's named arrays."""

from collections.abc import Callable, Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

_FLAGS = ("anatomy_estimated", "simulated")
Arrays = Mapping[str, NDArray[Any]]


def _write_npz(file: BinaryIO, arrays: Arrays) -> None:
    np.savez(file, allow_pickle=False, **arrays)


def _write_mat(file: BinaryIO, arrays: Arrays) -> None:
    from scipy.io import savemat

    savemat(file, arrays, oned_as="column")  # type: ignore[arg-type]  # the stubs omit open files


def _write_vtp(file: BinaryIO, arrays: Arrays) -> None:
    """The heart with its maps, or the dipole's track as a line. The other arrays are field data."""
    import pyvista
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

    rest = {name: np.array(array) for name, array in arrays.items()}
    if "potentials_mv" in rest:
        data = pyvista.PolyData.from_regular_faces(rest.pop("heart_vertices_mm"), rest.pop("heart_triangles"))
        at_points = ["activation_ms", "recovery_ms", "potentials_mv"]
    else:
        data = pyvista.lines_from_points(rest["dipole_position_mm"])
        at_points = ["time_ms", "dipole_position_mm", "dipole_moment_ma_mm", "dipole_fit"]
    for name, array in rest.items():
        (data.point_data if name in at_points else data.field_data)[name] = np.atleast_1d(array) * 1
    data.set_active_scalars(at_points[0])
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(data)
    writer.SetDataModeToBinary()
    writer.WriteToOutputStringOn()
    writer.Write()
    file.write(writer.GetOutputString().encode())


def _write_csv(file: BinaryIO, arrays: Arrays) -> None:
    """One row a heart vertex, or one a frame for the dipole."""
    if "potentials_mv" in arrays:
        names = ["vertex", "x_mm", "y_mm", "z_mm", "activation_ms", "recovery_ms"]
        names += [f"potential_mv_at_{time:g}_ms" for time in arrays["time_ms"]]
        keys = ["heart_vertices_mm", "activation_ms", "recovery_ms", "potentials_mv"]
        columns = [np.arange(len(arrays["potentials_mv"])), *(arrays[key] for key in keys)]
    else:
        names = ["time_ms", "x_mm", "y_mm", "z_mm", *(f"moment_{axis}_ma_mm" for axis in "xyz"), "fit"]
        columns = [
            arrays[key] for key in ("time_ms", "dipole_position_mm", "dipole_moment_ma_mm", "dipole_fit")
        ]
    table = np.column_stack([*columns, *(np.full(len(columns[0]), arrays[flag]) for flag in _FLAGS)])
    np.savetxt(file, table, fmt="%.7g", delimiter=",", header=",".join([*names, *_FLAGS]), comments="")


WRITERS: dict[str, Callable[[BinaryIO, Arrays], None]] = {
    ".npz": _write_npz,
    ".mat": _write_mat,
    ".vtp": _write_vtp,
    ".csv": _write_csv,
}
