"""Evenly sized triangles, from a mesh or from a solid given as a field."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ecgi_core.geometry.mend import mended
from ecgi_core.model import Floats, InputError, Mesh, Surface

_POINTS_PER_CLUSTER = 12
_ATTEMPTS, _ATTEMPTS_BEFORE_REFINING = 8, 2


def remeshed(mesh: Mesh, vertex_count: int) -> Surface:
    """A closed mesh's shape with about `vertex_count` evenly spread vertices, all lying on it."""
    import pyacvd

    from ecgi_core.model.polydata import as_polydata

    # pyacvd 0.4 uses a name that pyvista deprecates; a user can do nothing about it.
    warnings.filterwarnings("ignore", message=".*_connectivity_array")
    fine = original = as_polydata(mesh)
    problem = ""
    # Now and then two clusters meet twice and pinch the surface. Another count gives other clusters, and
    # finer triangles let them follow a crease.
    for attempt in range(_ATTEMPTS):
        if attempt in (0, _ATTEMPTS_BEFORE_REFINING):
            while fine.n_points < _POINTS_PER_CLUSTER * vertex_count * (6 if attempt else 1):
                fine = fine.subdivide(1, "linear")
            clustering = pyacvd.Clustering(fine)
        clustering.cluster(vertex_count + 7 * attempt)
        coarse = clustering.create_mesh(moveclus=False, flipnorm=False)
        # By VTK's search tree: comparing every pair would take minutes on a scanner's own mesh.
        nearest: Any = original.find_closest_cell(coarse.points, return_closest_point=True)
        even = mended(Mesh(nearest[1], coarse.regular_faces))[0]
        try:
            return Surface(even.vertices_mm, even.triangles)
        except InputError as error:
            problem = str(error)
    raise InputError(
        f"The surface has walls too thin to keep with {vertex_count:,} vertices. Use its outer wall alone.",
        problem,
    )


def surface_of_solid(
    field: Callable[[Floats], Floats], low_mm: Floats, high_mm: Floats, step_mm: float, vertex_count: int
) -> Surface:
    """The boundary of where `field` (of N × 3 points) is negative, which must lie within the box."""
    import pyvista

    from ecgi_core.model.polydata import vtk_array

    counts = np.ceil((high_mm - low_mm) / step_mm).astype(int) + 1
    grid = pyvista.ImageData(dimensions=counts, spacing=(step_mm,) * 3, origin=low_mm.tolist())
    skin = grid.contour([0.0], vtk_array(field(np.asarray(grid.points))), method="flying_edges")
    return remeshed(mended(Mesh(skin.points, skin.regular_faces))[0], vertex_count)
