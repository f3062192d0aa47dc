"""Meshes as VTK holds them. pyvista is slow to import, so import this module only where it is used."""

from typing import Any

import numpy as np
import pyvista
from numpy.typing import NDArray

from ecgi_core.model.surface import Mesh


def vtk_array(array: NDArray[Any]) -> NDArray[Any]:
    """A copy that VTK may own and write to."""
    return np.array(array)


def as_polydata(mesh: Mesh) -> pyvista.PolyData:
    data: pyvista.PolyData = pyvista.PolyData.from_regular_faces(
        vtk_array(mesh.vertices_mm), vtk_array(mesh.triangles), deep=True
    )
    return data
