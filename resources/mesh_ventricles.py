"""Meshes the typical ventricles anew, after a change to their solids: `python
resources/mesh_ventricles.py`.
"""

from pathlib import Path

import numpy as np

from ecgi_core.anatomy.ventricle_model import muscle_field, outline_field
from ecgi_core.geometry.remesh import surface_of_solid

_LOW_MM, _HIGH_MM = np.array([-95.0, -55, -30]), np.array([45.0, 65, 110])

if __name__ == "__main__":
    muscle = surface_of_solid(muscle_field, _LOW_MM, _HIGH_MM, 1.0, 2300)
    outline = surface_of_solid(outline_field, _LOW_MM, _HIGH_MM, 2.0, 500)
    np.savez_compressed(
        Path(__file__).parent / "ecgi_resources" / "ventricles.npz",
        muscle_mm=muscle.vertices_mm.astype(np.float32),
        muscle_triangles=muscle.triangles.astype(np.int16),
        outline_mm=outline.vertices_mm.astype(np.float32),
        outline_triangles=outline.triangles.astype(np.int16),
    )
