"""A torso or a heart from a file: a mesh, or an outline drawn on a scan."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy import ndimage

from ecgi_core.anatomy import VERTEX_COUNT, check_size, envelope_of, hull_envelope, is_hollow
from ecgi_core.geometry import capped, mended, remeshed, solid_centre
from ecgi_core.io import Reading, ReadOptions, holds_outlines, naming, read_mesh, read_outline
from ecgi_core.model import MESH, OUTLINE, InputError, Mesh, Patient, Surface
from ecgi_core.segment import trunk_of
from ecgi_core.study import Study, with_heart, without_heart

MOST_VERTICES = 4000
_REMESHED_VERTICES = 2000
_IN_A_SLICE = ndimage.generate_binary_structure(2, 1)[..., None]


@dataclass(frozen=True, eq=False)
class Outlined(Mesh):
    frame_uid: str = ""
    unseen: tuple[int, ...] = ()
    patient: Patient = field(default_factory=Patient)


def read_surface(role: str, path: Path, options: ReadOptions, heart: Mesh | None = None) -> Reading[Mesh]:
    """`heart`, if known, tells which part of a body's outline is the chest."""
    if not holds_outlines(path):
        return read_mesh(path, options, role)
    reading = read_outline(path, options, role)
    mask, unseen = reading.value.mask, np.zeros(0, dtype=np.int64)
    with naming(path):
        if role == "heart":
            surface = envelope_of(mask)
        else:
            # The skin is sought from within, where the lungs may have been cut out.
            mask = mask.holding(ndimage.binary_fill_holes(mask.voxels, _IN_A_SLICE))
            trunk = trunk_of(
                mask, float((solid_centre(heart) if heart else (mask.origin_mm + mask.far_corner_mm) / 2)[2])
            )
            surface = trunk.surface(VERTEX_COUNT)
            unseen = np.flatnonzero(trunk.is_estimated_at(surface.vertices_mm))
    outlined = Outlined(
        surface.vertices_mm,
        surface.triangles,
        reading.value.frame_uid,
        tuple(unseen.tolist()),
        reading.value.patient,
    )
    return Reading(reading.file_name, outlined, reading.notes, reading.doubts)


def workable_surface(role: str, mesh: Mesh) -> tuple[Surface, list[str]]:
    """The mesh mended, checked and, if it is too dense to solve on, remeshed; with notes.

    Remeshing would tear thin walls, so a heart with cavities stays as it is.
    """
    check_size(role, mesh)
    mesh, notes = mended(mesh)
    mesh, caps = capped(mesh)
    notes += caps
    surface = Surface(mesh.vertices_mm, mesh.triangles)
    if len(surface.vertices_mm) > MOST_VERTICES and not (role == "heart" and is_hollow(surface)):
        surface = remeshed(surface, _REMESHED_VERTICES)
        notes.append(
            f"Remeshed from {len(mesh.vertices_mm):,} to {len(surface.vertices_mm):,} vertices for the solve."
        )
    return surface, notes


def with_surface(study: Study, role: str, mesh: Mesh) -> tuple[Study, list[str]]:
    """Not yet checked against the study's other geometry. Also gives notes on what was mended."""
    (surface, notes), muscle = workable_surface(role, mesh), None
    if (count := len(surface.vertices_mm)) > MOST_VERTICES:
        surface, muscle = hull_envelope(surface), surface
        notes.append(
            f"Its {count:,} vertices are kept for the activation wave. The other methods use its hull."
        )
    outlined = mesh if isinstance(mesh, Outlined) else None
    if (
        outlined
        and study.scan
        and "" not in (uids := {outlined.frame_uid, study.scan.frame_uid})
        and len(uids) > 1
    ):
        raise InputError(
            "Its outlines were drawn on another scan than this study's: their frames of reference differ."
        )
    origin = OUTLINE if outlined else MESH
    if role == "heart":
        study = with_heart(study, surface, origin, whole=outlined is not None)
        return replace(study, anatomy=replace(study.anatomy, muscle=muscle)), notes
    anatomy = replace(
        study.anatomy, torso_from=origin, tape=None, unseen_skin=outlined.unseen if outlined else ()
    )
    study = replace(study, torso=surface, anatomy=anatomy)
    return without_heart(study) if study.anatomy.heart_is_estimated else study, notes
