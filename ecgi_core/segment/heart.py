"""The whole heart on CT, with or without contrast, from what surrounds it.

The heart is the one large rounded mass of soft tissue between the lungs, behind the chest wall, in front
of the spine and above the diaphragm. Those four bound a region; rolling a ball inside its soft tissue
leaves the heart, and drops vessels, hila and whatever else only touches it.
"""

from itertools import product

import numpy as np
from scipy import ndimage

from ecgi_core.anatomy import convex_radii, envelope, last_inside_mm, ray_samples, smooth_radii
from ecgi_core.model import Floats, InputError, Mask, Surface, Volume
from ecgi_core.segment.body import STEP_MM, Body, largest_part

# Typical adult measures, in mm.
_UNEVEN_DOMES = 26.0
_DOME_TO_MIDDLE = 27.0
_SPINE_DEPTH = 80.0
"""From the tips of the spinous processes to the front of the vertebral bodies."""
_OESOPHAGUS = 11.0
_HEIGHT = 90.0
_BALL = 21.0
_REACH = np.array([110.0, 95.0, 85.0])
_FLOOR_CURVE = 0.012
"""Per mm: behind its middle the floor curves up to the left atrium."""
_FAT_HU, _BONE_HU = -25.0, 170.0
# The heart's floor falls toward the apex and toward the front: height in mm, and slopes along x and y.
_FLOOR_USUAL, _FLOOR_SPREAD = np.array([-45.0, -0.16, 0.12]), np.array([14.0, 0.12, 0.14])


def heart_level_mm(body: Body) -> float:
    """From the domes of the diaphragm: the height at which most of each lung's long columns end."""
    middle, heights = int(np.argwhere(body.lungs.any(axis=2))[:, 0].mean()), body.positions_mm(2)
    domes = []
    # Each column's longest run, bridged over vessels: gas in the bowel below it is another run.
    solid = ndimage.maximum_filter1d(body.lungs, 3, axis=2)
    above = np.cumsum(solid[..., ::-1], axis=2, dtype=np.int16)
    runs = (above - np.maximum.accumulate(np.where(solid[..., ::-1], 0, above), axis=2))[..., ::-1]
    for side in (runs[:middle], runs[middle:]):
        ends = np.bincount(
            side.argmax(axis=2).ravel() + 1, side.max(axis=2).ravel() ** 2.0, len(heights) + 1
        )[:-1].astype(np.float64)
        ends[:2] *= 0.1  # these run off the scan, and end nowhere that it shows
        domes.append(heights[ndimage.gaussian_filter1d(ends, 8 / STEP_MM, mode="constant").argmax()])
    # A dome far above the other is an effusion, a collapse or a palsy, not where the heart rests.
    return float(min(np.mean(domes), min(domes) + _UNEVEN_DOMES / 2)) + _DOME_TO_MIDDLE


def _depth_mm(mask: Mask) -> Floats:
    return np.asarray(ndimage.distance_transform_edt(np.pad(mask, 1), sampling=STEP_MM))[
        (slice(1, -1),) * mask.ndim
    ]


def _front_of_spine(body: Body, level_mm: float) -> tuple[float, float]:
    """x and y. Measured from behind, as contrast in the heart can be as bright as a vertebra."""
    near = np.abs(body.positions_mm(2) - level_mm - 10) < 40
    x, y = body.positions_mm(0), body.positions_mm(1)
    image = np.where(body.inside[..., near], body.image.voxels[..., near], 0)
    bone = ndimage.gaussian_filter((image > _BONE_HU).mean(axis=2), 1)
    central = np.abs(x - np.median(x[np.nonzero(body.inside[..., near])[0]])) < 35
    usual_y = y[np.flatnonzero(bone[central].max(axis=0) > 0.15).max(initial=0)] - _SPINE_DEPTH
    arch = bone[:, y > usual_y + 20].sum(axis=1) * central
    spine_x = float(x[ndimage.gaussian_filter1d(arch, 3).argmax()])
    profile = image[np.abs(x - spine_x) < 8].clip(0, 250).mean(axis=(0, 2))
    rise = ndimage.gaussian_filter1d(profile, 1, order=1) * np.exp(-0.5 * ((y - usual_y) / 14) ** 2)
    return spine_x, float(y[rise.argmax()])


def _mediastinum(body: Body, level_mm: float) -> Mask:
    """Not lung, as deep under the skin as the lungs are, and in front of the spine."""
    near = np.abs(body.positions_mm(2) - level_mm) < _REACH[2]
    lungs, y = body.lungs[..., near], body.positions_mm(1)
    if not lungs.any():
        raise InputError("No heart was found: the scan does not show the lungs beside it.")
    lung_y = y[np.nonzero(lungs)[1]]
    spine_x, spine_y = _front_of_spine(body, level_mm)
    # Left of the descending aorta the ventricle may reach back beside the spine.
    front = y < spine_y - _OESOPHAGUS + np.clip(body.positions_mm(0)[:, None] - spine_x - 40, 0, 20)
    depth = np.stack([_depth_mm(section) for section in np.moveaxis(body.inside[..., near], 2, 0)], axis=2)
    wall_mm = np.percentile(depth[lungs & (y < np.percentile(lung_y, 30))[:, None]], 3)
    allowed = np.zeros_like(body.lungs)
    allowed[..., near] = ~lungs & (depth >= wall_mm) & front[..., None]
    return allowed


def _between_the_lungs(body: Body) -> Mask:
    """x × y: within the lungs' outline as seen from above."""
    shadow = np.asarray(body.lungs.any(axis=2))
    between: Mask = np.maximum.accumulate(shadow) & np.maximum.accumulate(shadow[::-1])[::-1]
    return between


def _floor(image: Volume, footprint_mm: Floats, centre_mm: Floats) -> Floats:
    """The plane under the heart along which a line of fat, or an edge of contrast, is clearest."""
    soft = image.holding(ndimage.gaussian_filter(image.voxels.clip(-100, 160), (1, 1, 0.4)))
    offsets = np.arange(-110.0, 20.0, 1.0)
    columns = soft.sample(
        np.dstack(
            [
                np.repeat(footprint_mm[:, None], len(offsets), axis=1),
                np.broadcast_to(centre_mm[2] + offsets, (len(footprint_mm), len(offsets))),
            ]
        ),
        np.nan,
    )
    above, below = (np.roll(columns, shift, axis=1) for shift in (-7, 7))
    evidence = np.nan_to_num(
        (np.minimum(above, below) - columns).clip(0, 30) + 0.3 * (above - below).clip(0, 60)
    )
    terms = np.column_stack([np.ones(len(footprint_mm)), footprint_mm - centre_mm[:2]])
    steps = np.array(list(product(np.linspace(-2, 2, 29), np.linspace(-2, 2, 11), np.linspace(-2, 2, 11))))
    planes = _FLOOR_USUAL + steps * _FLOOR_SPREAD
    at = np.round(planes @ terms.T - offsets[0]).astype(int).clip(7, len(offsets) - 8)
    clearness = evidence[np.arange(len(terms)), at].mean(axis=1)
    best: Floats = planes[(np.log(clearness + 1) - 0.06 * (steps**2).sum(axis=1)).argmax()]
    return best


def find_heart(body: Body) -> Surface:
    level_mm = heart_level_mm(body)
    allowed = _mediastinum(body, level_mm)
    x, y, z = (body.positions_mm(axis) for axis in range(3))
    tissue = ndimage.gaussian_filter(body.image.voxels.clip(-120, 80), 0.7) > _FAT_HU
    slab = np.abs(z - level_mm - 8) < 15
    if not slab.any():
        raise InputError("No heart was found: the scan ends below it.")
    depth = _depth_mm(((allowed & tissue)[..., slab].mean(axis=2) > 0.5) & _between_the_lungs(body))
    if depth.max() < _BALL:
        raise InputError("No heart was found between the lungs. Place it by hand on the Anatomy page.")
    core = largest_part(depth > 0.55 * depth.max())
    footprint = np.column_stack([x[np.nonzero(core)[0]], y[np.nonzero(core)[1]]])
    centre = np.append(footprint.mean(axis=0), level_mm)

    box = tuple(
        np.flatnonzero(np.abs(axis - middle) < reach)
        for axis, middle, reach in zip((x, y, z), centre, _REACH, strict=True)
    )
    crop = np.ix_(*box)
    image = Volume(
        body.image.voxels[crop], np.array([x[box[0][0]], y[box[1][0]], z[box[2][0]]]), body.image.spacing_mm
    )
    height, along_x, along_y = _floor(
        image, centre[:2] + 1.5 * (footprint[:: 1 + len(footprint) // 200] - centre[:2]), centre
    )
    right, back, up = np.ix_(x[box[0]] - centre[0], y[box[1]] - centre[1], z[box[2]] - centre[2])
    room = (
        allowed[crop]
        & (up > height + along_x * right + along_y * back + _FLOOR_CURVE * (back - 10).clip(min=0) ** 2)
        & (up < height + _HEIGHT)
    )

    mass = ndimage.binary_fill_holes(room & ndimage.binary_closing(tissue[crop], iterations=2))
    depth = _depth_mm(mass)
    ball_mm = min(_BALL, 0.7 * depth.max())
    rolled = image.holding(
        np.asarray(ndimage.distance_transform_edt(~largest_part(depth > ball_mm), sampling=STEP_MM))
        <= ball_mm
    )
    centre = rolled.position_of(np.argwhere(rolled.voxels).mean(axis=0))
    # The pericardium spans the fatty grooves where the surroundings leave room for it.
    limit_mm = np.minimum.accumulate(
        ray_samples(image.holding(ndimage.binary_fill_holes(room)), centre) > 0.5, axis=1
    ).sum(axis=1)
    radii = last_inside_mm(rolled, centre)
    taut = convex_radii(radii)
    return envelope(centre, smooth_radii(np.clip(limit_mm, radii, np.maximum(taut, radii)), 6.0))
