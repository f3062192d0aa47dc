"""PLY, STL, VTK and VTP through VTK's readers, and OBJ."""

import re
import struct
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.atomic import replacing
from ecgi_core.io.geometry import RawGeometry
from ecgi_core.io.ply_length import check_ply_length
from ecgi_core.io.reading import Remarks
from ecgi_core.io.text import marked_encoding, read_lines
from ecgi_core.model.errors import InputError
from ecgi_core.model.surface import Mesh

_HEAD_BYTES = 8192
_CUT_SHORT = "The file is cut short or damaged"


def _stated_axes(path: Path) -> str | None:
    """3D Slicer names the frame in a comment, or in a VTP's field data."""
    with path.open("rb") as file:
        found = re.search(rb"SPACE=(RAS|LPS)", file.read(_HEAD_BYTES))
    return found[1].decode() if found else None


Reader = Callable[[Path, Remarks], RawGeometry]


def _from_plain_text(read: Reader) -> Reader:
    """VTK's readers take only plain bytes, so a text mesh that an editor has re-encoded goes by a copy."""

    def read_any(path: Path, remarks: Remarks) -> RawGeometry:
        with path.open("rb") as file:
            head = file.read(200)
        if not (
            (marked_encoding(head) and head[0] > 127)
            or re.match(rb"(ply|solid|# vtk|<)[^\n\x00]*\r[^\n\x00]+\r", head)
        ):
            return read(path, remarks)
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, path.name)
            plain.write_bytes("\n".join(read_lines(path, remarks)).encode())
            return read(plain, remarks)

    return read_any


def read_obj(path: Path, remarks: Remarks) -> RawGeometry:
    """Read here because VTK's reader repeats and reorders vertices that carry normals."""
    points: list[list[float]] = []
    triangles: list[tuple[int, int, int]] = []
    for number, line in enumerate(read_lines(path, remarks), 1):
        keyword, *fields = line.partition("#")[0].split() or [""]
        try:
            if keyword in ("v", "f") and len(fields) < 3:
                raise ValueError("fewer than three values")
            if keyword == "v":
                points.append([float(field) for field in fields[:3]])
            elif keyword == "f":
                indices = [int(field.partition("/")[0]) for field in fields]
                ring = [index + len(points) if index < 0 else index - 1 for index in indices]
                triangles += [(ring[0], ring[at], ring[at + 1]) for at in range(1, len(ring) - 1)]
        except ValueError as error:
            raise InputError(f"{_CUT_SHORT}: line {number} is “{line.strip()[:60]}”.", str(error)) from error
    return RawGeometry(
        np.array(points).reshape(-1, 3),
        np.array(triangles, dtype=np.int64).reshape(-1, 3),
        axes=_stated_axes(path),
    )


@_from_plain_text
def read_ply(path: Path, remarks: Remarks) -> RawGeometry:
    from vtkmodules.vtkIOPLY import vtkPLYReader

    check_ply_length(path.read_bytes())
    return _read_with_vtk(vtkPLYReader(), path)


@_from_plain_text
def read_stl(path: Path, remarks: Remarks) -> RawGeometry:
    from vtkmodules.vtkIOGeometry import vtkSTLReader

    raw = path.read_bytes()
    count = struct.unpack_from("<I", raw, 80)[0] if len(raw) >= 84 else 0
    is_text = raw.lstrip()[:5].lower() == b"solid" and b"\x00" not in raw[:_HEAD_BYTES]
    if b"endsolid" not in raw[-1024:].lower() if is_text else len(raw) < 84 + 50 * max(count, 1):
        raise InputError(f"{_CUT_SHORT}: it ends before its last triangle.")
    return _read_with_vtk(vtkSTLReader(), path)


@_from_plain_text
def read_vtp(path: Path, remarks: Remarks) -> RawGeometry:
    from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

    if b"</VTKFile>" not in path.read_bytes()[-1024:]:
        raise InputError(f"{_CUT_SHORT}: it has no closing tag.")
    return _read_with_vtk(vtkXMLPolyDataReader(), path)


@_from_plain_text
def read_legacy_vtk(path: Path, remarks: Remarks) -> RawGeometry:
    from vtkmodules.vtkIOLegacy import vtkDataSetReader

    return _read_with_vtk(vtkDataSetReader(), path)


def _read_with_vtk(reader: Any, path: Path) -> RawGeometry:
    import pyvista

    reader.SetFileName(str(path))
    with pyvista.vtk_verbosity("off"), pyvista.VtkErrorCatcher(send_to_logging=False) as complaints:
        reader.Update()
    output = reader.GetOutputDataObject(0)
    if complaints.events or output is None or output.GetNumberOfCells() == 0:
        details = "\n".join(str(event.alert) for event in complaints.events)
        raise InputError(f"{_CUT_SHORT}, or holds no surface.", details)
    data = pyvista.wrap(output)
    if isinstance(data, pyvista.PolyData):
        # Triangulating would follow a damaged index out of bounds.
        if (
            data.n_faces
            and not 0 <= data.face_connectivity.min() <= data.face_connectivity.max() < data.n_points
        ):
            raise InputError(f"{_CUT_SHORT}: its faces refer to vertices that it does not have.")
        surface = data
    else:
        surface = data.extract_surface(algorithm="dataset_surface")
        surface = _in_original_order(surface, data)
    surface = surface.triangulate(pass_verts=False, pass_lines=False)
    space = data.field_data["SPACE"][0] if "SPACE" in data.field_data else _stated_axes(path)
    return RawGeometry(
        np.array(surface.points, dtype=np.float64),
        np.array(surface.regular_faces, dtype=np.int64).reshape(-1, 3),
        axes=str(space) if space in ("RAS", "LPS") else None,
    )


def _in_original_order(surface: Any, grid: Any) -> Any:
    import pyvista

    triangles = surface.triangulate(pass_verts=False, pass_lines=False)
    original = np.asarray(triangles.point_data["vtkOriginalPointIds"])
    return pyvista.PolyData.from_regular_faces(grid.points, original[triangles.regular_faces.reshape(-1, 3)])


def write_ply(mesh: Mesh, path: Path) -> None:
    """Binary, in mm, marked as LPS in the way that 3D Slicer reads."""
    header = [
        "ply",
        "format binary_little_endian 1.0",
        "comment SPACE=LPS",
        f"element vertex {len(mesh.vertices_mm)}",
        *(f"property float {axis}" for axis in "xyz"),
        f"element face {len(mesh.triangles)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    faces = np.empty(len(mesh.triangles), dtype=[("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, mesh.triangles
    with replacing(path) as file:
        file.write("\n".join(header).encode() + mesh.vertices_mm.astype("<f4").tobytes() + faces.tobytes())
