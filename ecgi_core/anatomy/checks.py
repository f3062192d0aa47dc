"""Checks that geometry makes sense before anything is solved on it.

Each raises `InputError` for what rules a solve out, and returns warnings for what only casts doubt on it.
"""

import numpy as np

from ecgi_core.geometry import contains, distances_to, solid_centre
from ecgi_core.model import Electrodes, InputError, Mesh, Surface, counted, listed

PLAUSIBLE_LENGTH_MM = {"torso": (180.0, 2000.0), "heart": (30.0, 260.0)}
"""The longest side of the bounding box, from an infant or a dog to a tall adult."""
OFF_SKIN_WARNING_MM = 10.0
OFF_SKIN_LIMIT_MM = 30.0
_LEAST_GAP_MM = 0.5
_OFF_CENTRE_MM = 20.0


def check_size(role: str, mesh: Mesh) -> None:
    low, high = PLAUSIBLE_LENGTH_MM[role]
    length = float(mesh.extent_mm.max())
    if not low <= length <= high:
        raise InputError(
            f"The {role} is {length:.4g} mm across, but a {role} measures {low:g} to {high:g} mm. Check that "
            f"this is the {role}'s file, and its length unit (--length-unit), which the electrodes may "
            "have of their own (--electrodes-unit)."
        )


def check_heart_in_torso(torso: Surface, heart: Surface) -> list[str]:
    outside = ~contains(torso, heart.vertices_mm)
    depth = distances_to(torso, heart.vertices_mm)
    if outside.any():
        raise InputError(
            f"The heart is not inside the torso: {outside.sum():,} of its {len(outside):,} "
            "vertices lie outside, "
            f"by up to {depth[outside].max():.0f} mm. Check that both meshes share one frame and unit."
        )
    if depth.min() < _LEAST_GAP_MM or contains(heart, torso.vertices_mm).any():
        raise InputError("The heart touches the torso's surface. It must lie strictly inside.")
    left, back, _ = solid_centre(heart) - solid_centre(torso)
    if left < -_OFF_CENTRE_MM or back > _OFF_CENTRE_MM:
        side = "on the right of" if left < -_OFF_CENTRE_MM else "at the back of"
        return [
            f"The heart lies {side} the chest. If that is not so in this patient, the files' axes are not "
            "x left, y back, z up, and sides and walls are misnamed (--axes)."
        ]
    return []


def check_electrodes_on_skin(torso: Surface, electrodes: Electrodes) -> list[str]:
    distance = distances_to(torso, electrodes.positions_mm)
    _, place, counts = np.unique(
        electrodes.positions_mm.round(1) + 0.0, axis=0, return_inverse=True, return_counts=True
    )
    if shared := [name for name, at in zip(electrodes.names, place.ravel(), strict=True) if counts[at] > 1]:
        raise InputError(f"Some electrodes have the same position: {listed(shared)}. Give each its own.")

    def beyond(limit_mm: float) -> str:
        names = [electrodes.names[index] for index in np.argsort(-distance) if distance[index] > limit_mm]
        return (
            f"{counted(len(names), 'electrode')} off the skin, by up to {distance.max():.0f} mm "
            f"({listed(names)})"
        )

    if distance.max() > OFF_SKIN_LIMIT_MM:
        raise InputError(
            f"Found {beyond(OFF_SKIN_LIMIT_MM)}. Check that the electrodes and the torso share one "
            "frame and unit, or register the electrodes (--register)."
        )
    if distance.max() > OFF_SKIN_WARNING_MM:
        return [f"Found {beyond(OFF_SKIN_WARNING_MM)}; the nearest points of the skin are used."]
    return []
