"""A torso as its distance from an upright axis, by height and by angle around it.

In this form it cannot cross itself, and what a scan did not show is filled in smoothly.
"""

from dataclasses import dataclass

import numpy as np

from ecgi_core.geometry import remeshed
from ecgi_core.model import Floats, Mask, Mesh, Surface

ANGLES = np.linspace(0, 2 * np.pi, 96, endpoint=False)
"""From the front toward the left."""
OUTWARD = np.column_stack([np.sin(ANGLES), -np.cos(ANGLES)])
_CAP_SHARES = (0.93, 0.75, 0.5, 0.25)
CAP_RISE_MM = 12.0


@dataclass(frozen=True, eq=False)
class Trunk:
    axis_mm: Floats
    """x and y."""
    heights_mm: Floats
    radii_mm: Floats
    """Heights × `ANGLES`."""
    estimated: Mask

    def surface(self, vertex_count: int) -> Surface:
        return remeshed(self.mesh(), vertex_count)

    def mesh(self) -> Mesh:
        """Closed with a low dome at each end."""
        shares = np.array(_CAP_SHARES)
        rise = CAP_RISE_MM * np.sqrt(1 - shares**2)
        radii = np.vstack(
            [np.outer(shares[::-1], self.radii_mm[0]), self.radii_mm, np.outer(shares, self.radii_mm[-1])]
        )
        heights = np.concatenate(
            [self.heights_mm[0] - rise[::-1], self.heights_mm, self.heights_mm[-1] + rise]
        )
        rings = np.dstack(
            [self.axis_mm + radii[..., None] * OUTWARD, np.broadcast_to(heights[:, None], radii.shape)]
        )
        poles = [
            [*self.axis_mm, self.heights_mm[0] - CAP_RISE_MM],
            [*self.axis_mm, self.heights_mm[-1] + CAP_RISE_MM],
        ]

        here = np.arange(radii.size).reshape(radii.shape)
        beside, pole = np.roll(here, -1, axis=1), np.full(len(ANGLES), radii.size)
        corners = [
            (here[:-1], beside[:-1], beside[1:]),
            (here[:-1], beside[1:], here[1:]),
            (beside[0], here[0], pole),
            (here[-1], beside[-1], pole + 1),
        ]
        triangles = np.vstack([np.stack(three, axis=-1).reshape(-1, 3) for three in corners])
        return Mesh(np.vstack([rings.reshape(-1, 3), poles]), triangles)

    def is_estimated_at(self, points_mm: Floats) -> Mask:
        x, y = (points_mm[:, :2] - self.axis_mm).T
        column = np.round(np.arctan2(x, -y) / ANGLES[1]).astype(int) % len(ANGLES)
        row = np.round(np.interp(points_mm[:, 2], self.heights_mm, np.arange(len(self.heights_mm)))).astype(
            int
        )
        beyond = (points_mm[:, 2] < self.heights_mm[0]) | (points_mm[:, 2] > self.heights_mm[-1])
        estimated: Mask = self.estimated[row, column] | beyond
        return estimated
