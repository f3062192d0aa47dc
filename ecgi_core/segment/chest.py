"""From a scan to a torso, a heart and markers."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.anatomy import VERTEX_COUNT, kept_inside
from ecgi_core.model import SILENT, Floats, InputError, Progress, Scan, Surface
from ecgi_core.segment.body import find_body
from ecgi_core.segment.heart import find_heart, heart_level_mm
from ecgi_core.segment.markers import find_markers
from ecgi_core.segment.torso import trunk_of


@dataclass(frozen=True, eq=False)
class Segmentation:
    torso: Surface
    unseen_skin: tuple[int, ...]
    heart: Surface | None
    no_heart_because: str
    markers_mm: Floats


def segment(scan: Scan, progress: Progress = SILENT) -> Segmentation:
    progress.report(0, "Finding the body")
    body = find_body(scan)
    progress.report(0.25, "Finding the heart")
    heart, reason = None, "On MR the heart is not found automatically. Place it on the Anatomy page."
    if scan.modality == "CT":
        try:
            heart, reason = find_heart(body), ""
        except InputError as error:
            reason = str(error)
    progress.report(0.6, "Shaping the torso")
    level_mm = heart_level_mm(body) if scan.modality == "CT" else float(body.positions_mm(2).mean())
    trunk = trunk_of(body.image.holding(body.inside), level_mm, body.imaged)
    torso = trunk.surface(VERTEX_COUNT)
    if heart:
        inside = kept_inside(heart, torso)
        heart = Surface(inside.vertices_mm, inside.triangles)
    progress.report(0.9, "Looking for electrodes")
    unseen = tuple(np.flatnonzero(trunk.is_estimated_at(torso.vertices_mm)).tolist())
    return Segmentation(torso, unseen, heart, reason, find_markers(scan, torso))
