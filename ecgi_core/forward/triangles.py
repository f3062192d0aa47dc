"""The exact layer integrals of a flat triangle's linear basis functions.

Each basis function is split into its value under the target and its slope; the divergence theorem turns
both parts into sums over the edges. Arrays have the triangles last, so that every step is one long loop.
"""

from dataclasses import dataclass

import numpy as np

from ecgi_core.model import Floats, Indices, row_dots, unit_vectors

_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


@dataclass(frozen=True, eq=False)
class Triangles:
    """Edge k runs from corner k to the next."""

    normals: Floats
    lengths: Floats
    twice_areas: Floats
    frames: Floats
    """7 × 4 × triangles. From a target's (x, y, z, 1): its height, then how far each edge's start lies
    along that edge, and then across it."""
    steepness: Floats
    slope_fluxes: Floats
    """Corners × edges × triangles."""

    @classmethod
    def of(cls, corners: Floats) -> "Triangles":
        edges = corners[:, _NEXT] - corners
        lengths, crossed = np.sqrt(row_dots(edges, edges)), np.cross(edges[:, 0], edges[:, 1])
        tangents, normals = edges / lengths[..., None], unit_vectors(crossed)
        outward, twice_areas = np.cross(tangents, normals[:, None]), row_dots(crossed, normals)
        axes = np.hstack([normals[:, None], tangents, outward])
        offsets = row_dots(corners[:, [0, 0, 1, 2, 0, 1, 2]], axes)
        # Corner k's basis function falls to zero at the edge that starts at corner k + 1.
        steepness = lengths[:, _NEXT] / twice_areas[:, None]
        fluxes = (-steepness[..., None] * outward[:, _NEXT]) @ outward.transpose(0, 2, 1)
        parts = (normals, lengths, twice_areas, np.dstack([-axes, offsets]), steepness, fluxes)
        return cls(*(np.ascontiguousarray(np.moveaxis(part, 0, -1)) for part in parts))

    def integrals(self, triangles: Indices, targets: Floats) -> tuple[Floats, Floats]:
        """∫φ/|r| and ∫φ r·n/|r|³ for pairs of a triangle and a target, each as corners × pairs."""
        frames, lengths = self.frames.take(triangles, -1), self.lengths.take(triangles, -1)
        local = np.einsum("aip,ip->ap", frames[:, :3], np.ascontiguousarray(targets.T)) + frames[:, 3]
        height, along, across = local[0], local[1:4], local[4:]
        off_line = across**2 + height**2
        to_start = np.sqrt(off_line + along**2)
        to_end = to_start[_NEXT]

        # On the edge itself the logarithm diverges, but every factor that multiplies it is zero.
        both = to_start + to_end
        edge_inverse = np.log((both + lengths) / np.maximum(both - lengths, 1e-14 * lengths))
        edge_distance = 0.5 * ((along + lengths) * to_end - along * to_start + off_line * edge_inverse)
        # The solid angle, by van Oosterom and Strackee's formula for the tangent of its half.
        denominator = to_start.prod(axis=0) + ((off_line + along * (along + lengths)) * to_start[_LAST]).sum(
            axis=0
        )
        solid_angle = 2 * np.arctan2(height * self.twice_areas[triangles], denominator)
        solid_angle[np.abs(height) < 1e-10 * lengths[0]] = 0

        under_target, fluxes = (
            self.steepness.take(triangles, -1) * across[_NEXT],
            self.slope_fluxes.take(triangles, -1),
        )
        uniform_single = (across * edge_inverse).sum(axis=0) - height * solid_angle
        single = under_target * uniform_single + np.einsum("cep,ep->cp", fluxes, edge_distance)
        return single, under_target * solid_angle - height * np.einsum("cep,ep->cp", fluxes, edge_inverse)
