"""Electrodes in a CT: compact pieces of metal on the skin, as against wires and implants."""

import numpy as np
from scipy.spatial import KDTree

from ecgi_core.geometry import contains, nearest_on
from ecgi_core.model import Floats, Scan, Surface, label_components, unit_vectors

_DEEPEST_MM, _HIGHEST_MM = 6.0, 18.0
_LIFT_KEPT_MM = 5.0
_LARGEST_MM = 30.0
_LUMP_MM, _STUD_MM = 7.0, 4.2
_LUMP_FACTOR = 3.0
_THINNEST_STUD_MM = 1.0
"""As a standard deviation: that of a disc 4 mm across."""
_MOST_POINTS = 60_000


def find_markers(scan: Scan, torso: Surface) -> Floats:
    """Candidates × 3, from the head down."""
    metal = scan.metal_mm[:: 1 + len(scan.metal_mm) // _MOST_POINTS]
    if not len(metal):
        return np.zeros((0, 3))
    # Far enough to chain the dots that a slanting wire leaves from slice to slice.
    link_mm = max(6.0, 2.4 * float(scan.spacing_mm[2]))
    tree, pieces = KDTree(metal), _pieces(metal, link_mm)
    found = [middle for piece in pieces for middle in _electrodes_in(piece, tree)]
    # A solid stud is one even if a wire or a speck comes close enough to be chained to it.
    touching_mm = max(2.9, 1.2 * float(scan.spacing_mm[2]))
    for part in (part for piece in pieces for part in _pieces(piece, touching_mm) if len(part) < len(piece)):
        middle = part.mean(axis=0)
        if _is_stud(part) and all(np.linalg.norm(middle - other) > 2 * _LUMP_MM for other in found):
            found.append(middle)
    if not found:
        return np.zeros((0, 3))
    middles = np.array(found)
    skin = nearest_on(torso, middles).positions_mm
    lift = np.linalg.norm(middles - skin, axis=1)
    on_skin = lift < np.where(contains(torso, middles), _DEEPEST_MM, _HIGHEST_MM)
    markers: Floats = (skin + unit_vectors(middles - skin) * np.minimum(lift, _LIFT_KEPT_MM)[:, None])[
        on_skin
    ]
    return markers[np.argsort(-markers[:, 2])]


def _pieces(metal: Floats, link_mm: float) -> list[Floats]:
    cell_mm = link_mm // 3 or 1  # to bound the number of pairs in a solid implant
    cells, cell_of = np.unique(np.round(metal / cell_mm), axis=0, return_inverse=True)
    labels = label_components(
        KDTree(cell_mm * cells).query_pairs(link_mm, output_type="ndarray"), len(cells)
    )[cell_of.ravel()]
    return [metal[labels == label] for label in np.unique(labels)]


def _is_stud(points: Floats) -> bool:
    longest, across, _ = _spreads_mm(points)
    return bool(_THINNEST_STUD_MM < across <= longest < min(1.8 * across, _LUMP_MM))


def _spreads_mm(points: Floats) -> Floats:
    """The standard deviations along the principal axes, the largest first."""
    centred = points - points.mean(axis=0)
    spreads: Floats = np.sqrt(np.linalg.eigvalsh(centred.T @ centred / len(points)).clip(min=0))
    return spreads[::-1]


def _is_wire(points: Floats) -> bool:
    longest, across, _ = _spreads_mm(points)
    return bool(longest > 2.5 and across < 0.3 * longest)


def _electrodes_in(piece: Floats, all_metal: KDTree) -> list[Floats]:
    if np.linalg.norm(np.ptp(piece, axis=0)) <= _LARGEST_MM:
        middle = piece.mean(axis=0)
        # A speck with more metal close by is a glint of a wire.
        is_glint = len(piece) < 12 and len(all_metal.query_ball_point(middle, 18.0)) > len(piece)
        if is_glint or len(piece) < 2:
            return []
        if not _is_wire(piece):
            return [middle]
        # Two things that touch look as long as a scrap of wire, but most of their metal is in one of them.
        tree, sample = KDTree(piece), piece[:: 1 + len(piece) // 200]
        densest = sample[np.argmax(tree.query_ball_point(sample, _STUD_MM, return_length=True))]
        stud = piece[tree.query_ball_point(densest, _STUD_MM)]
        return [stud.mean(axis=0)] if len(stud) > len(piece) / 2 and _is_stud(stud) else []
    # A lead's clip hangs on its wire, as a lump far heavier than the wire's run.
    tree, sample = KDTree(piece), piece[:: 1 + len(piece) // 2000]
    weights = np.asarray(tree.query_ball_point(sample, _LUMP_MM, return_length=True))
    _, one_a_place = np.unique(np.round(sample / _LUMP_MM), axis=0, return_index=True)
    left = weights > _LUMP_FACTOR * np.median(weights[one_a_place])
    lumps = []
    while left.any():
        middle = sample[(weights * left).argmax()]
        left &= np.linalg.norm(sample - middle, axis=1) > 2.5 * _LUMP_MM
        for _ in range(3):
            lump = piece[tree.query_ball_point(middle, _LUMP_MM)]
            middle = lump.mean(axis=0)
        if not _is_wire(lump):
            lumps.append(middle)
    return lumps
