"""Bending the typical ventricles into a patient's outer wall.

The bend is a smooth map of all space, so the cavities, the septum and the valves go with the wall. `Warp.to`
takes any pairs of points, so the same model can be drawn to landmarks or to edges in an image.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from ecgi_core.anatomy.ventricle_model import typical_ventricles
from ecgi_core.geometry import solid_centre, spread_out, squared_distances, subdivided
from ecgi_core.model import Floats, HeartAxes, Memo, Mesh, Surface, row_dots

_KNOTS, _KNOT_REACH_MM = 60, 28.0
# How far hearts differ from the typical one, once it is turned and sized: in proportions, and at each knot.
_STRETCH, _BULGE_MM = 0.06, 2.0
_TURNS_DEG = (0, -30, 30)
"""About the long axis, from which the fit is tried."""
_USUAL_TURN_DEG = 30.0
_WALL_ERROR_MM, _INDEPENDENT_PLACES = 2.0, 60
_fits: Memo[Surface] = Memo(2)


@cache
def _knots_mm() -> Floats:
    vertices = typical_ventricles().outline.vertices_mm
    return vertices[spread_out(vertices, _KNOTS)]


def _shapes(model_mm: Floats) -> Floats:
    """Points × ways to bend: a shift, three stretches and a bulge at each knot."""
    bulges = np.exp(-squared_distances(model_mm, _knots_mm()) / (2 * _KNOT_REACH_MM**2))
    return np.column_stack([np.ones(len(model_mm)), model_mm - _knots_mm().mean(axis=0), bulges])


@dataclass(frozen=True, eq=False)
class Warp:
    """From the model's frame into the chest: turned, sized and shifted, and then bent."""

    turn: Floats
    size: float
    shift_mm: Floats
    bend: Floats | None = None

    def __call__(self, model_mm: Floats) -> Floats:
        placed: Floats = self.size * model_mm @ self.turn + self.shift_mm
        return placed if self.bend is None else placed + _shapes(model_mm) @ self.bend

    @classmethod
    def to(cls, model_mm: Floats, targets_mm: Floats, error_mm: float | None = None) -> "Warp":
        """Takes each point to its target, as far as is likely if targets are off by `error_mm`. With none it
        does not bend.
        """
        ours, theirs = model_mm - model_mm.mean(axis=0), targets_mm - targets_mm.mean(axis=0)
        turn = Rotation.align_vectors(theirs, ours)[0].as_matrix().T
        size = float(((ours @ turn) * theirs).sum() / (ours**2).sum())
        rigid = cls(turn, size, targets_mm.mean(axis=0) - size * model_mm.mean(axis=0) @ turn)
        if error_mm is None:
            return rigid
        shapes = _shapes(model_mm)
        stiffness = np.diag(np.repeat([0, _STRETCH**-2, _BULGE_MM**-2], [1, 3, _KNOTS]))
        bend = np.linalg.solve(
            shapes.T @ shapes + error_mm**2 * stiffness, shapes.T @ (targets_mm - rigid(model_mm))
        )
        return cls(turn, size, rigid.shift_mm, bend)


class _Wall:
    def __init__(self, outer: Mesh) -> None:
        while len(outer.vertices_mm) < 800:
            outer = subdivided(outer)[0]
        self.mesh, self.tree = outer, KDTree(outer.vertices_mm)
        self.samples = spread_out(outer.vertices_mm, len(typical_ventricles().outline.vertices_mm))

    def pairs(self, warp: Warp) -> tuple[Floats, Floats]:
        """Points of the model and their targets: each side looks for the other, across the wall."""
        model_mm, wall_mm = typical_ventricles().outline.vertices_mm, self.mesh.vertices_mm
        placed = warp(model_mm)
        ours = np.concatenate(
            [np.arange(len(placed)), np.asarray(KDTree(placed).query(wall_mm[self.samples])[1])]
        )
        theirs = np.concatenate([np.asarray(self.tree.query(placed)[1]), self.samples])
        normals = self.mesh.vertex_normals[theirs]
        gaps = wall_mm[theirs] - placed[ours]
        return model_mm[ours], placed[ours] + 0.3 * gaps + 0.7 * row_dots(gaps, normals)[:, None] * normals

    def drawn_in(self, warp: Warp, errors_mm: list[float | None]) -> tuple[Warp, float]:
        """With the RMS gap that is left."""
        for error_mm in errors_mm:
            warp = Warp.to(*self.pairs(warp), error_mm)
        model_mm, targets_mm = self.pairs(warp)
        return warp, float(np.sqrt(((warp(model_mm) - targets_mm) ** 2).sum(axis=1).mean()))


def warp_into(outer: Surface, axes: HeartAxes) -> Warp:
    """`outer` is closed at the valves, and `axes` say roughly how it lies."""
    outline, wall = typical_ventricles().outline, _Wall(outer)
    size = float(np.cbrt(outer.volume_ml / outline.volume_ml))
    tries = []
    for degrees in _TURNS_DEG if axes.estimated else (0,):
        turn = Rotation.from_euler("z", degrees, degrees=True).as_matrix() @ axes.basis
        start = Warp(turn, size, solid_centre(outer) - size * solid_centre(outline) @ turn)
        warp, gap_mm = wall.drawn_in(start, [None] * 20)
        turned_deg = np.degrees(Rotation.from_matrix(warp.turn @ axes.basis.T).magnitude())
        tries.append((_INDEPENDENT_PLACES / 3 * np.log(gap_mm) + (turned_deg / _USUAL_TURN_DEG) ** 2, warp))
    # Neighbouring pairs say the same, so each counts for less. The bend is let in by degrees.
    error_mm = _WALL_ERROR_MM * np.sqrt(2 * len(outline.vertices_mm) / _INDEPENDENT_PLACES)
    easing: list[float | None] = list(error_mm * np.geomspace(6, 0.3, 14))
    return wall.drawn_in(min(tries, key=lambda each: each[0])[1], easing)[0]


def ventricles_within(outer: Surface, axes: HeartAxes) -> Surface:
    """The muscle of the typical ventricles, with this outer wall."""

    def fit() -> Surface:
        muscle = typical_ventricles().muscle
        return Surface(warp_into(outer, axes)(muscle.vertices_mm), muscle.triangles)

    return _fits.get((outer.digest, axes.basis.tobytes(), axes.estimated), fit)
