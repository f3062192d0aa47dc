"""The heart's walls, as sectors about its long axis."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.maps.projection import heart_angles
from ecgi_core.model.arrays import Floats
from ecgi_core.model.axes import HeartAxes


@dataclass(frozen=True)
class Wall:
    """A sector of longitude, in degrees from the left ventricle's lateral wall; negative is anterior."""

    chamber: str
    name: str
    start_deg: float
    stop_deg: float


WALLS = (
    Wall("RV", "anterior", -180, -105),
    Wall("LV", "anterior", -105, -35),
    Wall("LV", "lateral", -35, 35),
    Wall("LV", "inferior", 35, 105),
    Wall("RV", "inferior", 105, 180),
)
BASE_COLATITUDE_DEG = 40
APEX_COLATITUDE_DEG = 155
_LEVELS = ((80, "basal"), (125, "mid"), (180, "apical"))


def place_name(axes: HeartAxes, point_mm: Floats) -> str:
    """Words for a point on the heart, such as 'LV lateral wall, mid'."""
    colatitude, longitude = (float(np.degrees(angle[0])) for angle in heart_angles(axes, point_mm[None]))
    if colatitude < BASE_COLATITUDE_DEG:
        return "Base"
    if colatitude > APEX_COLATITUDE_DEG:
        return "Apex"
    wall = next(wall for wall in WALLS if longitude <= wall.stop_deg)
    level = next(name for limit, name in _LEVELS if colatitude <= limit)
    return f"{wall.chamber} {wall.name} wall, {level}"
