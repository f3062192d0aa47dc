"""Meshes as VTK holds them. pyvista is slow to import, so import this module only where it is used."""

from typing import Any

import numpy as np
import pyvista
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData

from ecgi_core.model.arrays import Floats
from ecgi_core.model.surface import Mesh


def vtk_array(array: NDArray[Any]) -> NDArray[Any]:
    """A copy that VTK may own and write to."""
    return np.array(array)


def as_polydata(mesh: Mesh) -> pyvista.PolyData:
    data: pyvista.PolyData = pyvista.PolyData.from_regular_faces(
        vtk_array(mesh.vertices_mm), vtk_array(mesh.triangles), deep=True
    )
    return data


def segments_as_polydata(segments_mm: Floats) -> vtkPolyData:
    """From segments × 2 × 3. Made for every frame, and so without pyvista's checks."""
    points, lines, data = vtkPoints(), vtkCellArray(), vtkPolyData()
    points.SetData(numpy_to_vtk(segments_mm.reshape(-1, 3), deep=True))  # type: ignore[no-untyped-call]
    ends = np.arange(2 * len(segments_mm), dtype=np.int64)
    lines.SetData(2, numpy_to_vtkIdTypeArray(ends, deep=True))  # type: ignore[no-untyped-call]
    data.SetPoints(points)
    data.SetLines(lines)
    return data
