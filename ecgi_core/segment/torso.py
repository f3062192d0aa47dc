"""The torso's skin from a mask of the body: without the arms, and continued where the scan ends."""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from ecgi_core.anatomy import ANGLES, OUTWARD, Trunk
from ecgi_core.model import Floats, InputError, Mask, Volume, graph_laplacian

_RING_STEP_MM = 6.0
_RAY_MM = np.arange(0, 330, 1.5)
# How far the model reaches below and above the heart's middle: at least, and at most.
_BELOW_MM, _ABOVE_MM = (220.0, 300.0), (150.0, 190.0)
_SQUARENESSES = (2.0, 2.4, 2.8)
_USUAL_SECTION = 1 / np.linalg.norm(OUTWARD / [1.4, 1], _SQUARENESSES[1], axis=1)
_WIDEST_ARM = round(np.radians(48) / ANGLES[1])
_ARM_SECTOR = np.abs(OUTWARD[:, 0]) > np.cos(np.radians(np.where(OUTWARD[:, 1] > 0, 60, 50)))
"""Narrower in front, where the breasts are."""
_ARM_MM, _ARM_EDGE_MM = 35.0, 12.0
_MOST_CUT_OFF_MM = 25.0
_SETTLING_MM = 25.0


def trunk_of(inside: Volume, heart_level_mm: float, imaged: Mask | None = None) -> Trunk:
    """`imaged` (x × y) is the field of view, beyond which the mask says nothing."""
    levels = inside.position_of(np.outer(np.flatnonzero(inside.voxels.any(axis=(0, 1))), [0, 0, 1]))[:, 2]
    low, high = max(levels[0], heart_level_mm - _BELOW_MM[1]), min(levels[-1], heart_level_mm + _ABOVE_MM[1])
    if high - low < 4 * _RING_STEP_MM:
        raise InputError("The body's outline is too short to make a torso of.")
    heights = np.linspace(low + 0.01, high - 0.01, round((high - low) / _RING_STEP_MM) + 1)
    section = inside.voxels[
        :, :, int(np.clip(inside.index_of(np.full(3, heart_level_mm))[2], 0, inside.voxels.shape[2] - 1))
    ]
    # The deepest part of the section, which arms beside it do not shift.
    depth = ndimage.distance_transform_edt(np.pad(section, 1))[1:-1, 1:-1]
    axis = inside.position_of(np.append(np.argwhere(depth > 0.7 * depth.max()).mean(axis=0), 0))[:2]

    flat = axis + _RAY_MM[:, None] * OUTWARD[:, None]
    shares = np.array(
        [inside.sample(np.dstack([flat, np.full(flat.shape[:2], height)])) for height in heights]
    )
    radii = np.trapezoid(shares * np.minimum.accumulate(shares > 0.02, axis=2), _RAY_MM, axis=2)
    unknown = radii < 0.3 * np.median(radii)
    if imaged is not None:
        edge = inside.index_of(np.dstack([axis + (radii[..., None] + 3) * OUTWARD, 0 * radii]))
        unknown |= ndimage.map_coordinates(imaged, np.moveaxis(edge[..., :2], -1, 0), order=0) == 0
    if unknown.mean() > 0.6:
        raise InputError("The scan's field of view cuts off most of the skin, so no torso can be made of it.")

    plain = _plain_sections(radii, unknown)
    arms = _arms(radii - plain)
    filled = plain * _filled_in(radii / plain, unknown | arms)
    cut = unknown & ~arms & (radii > 0.3 * np.median(radii))
    radii = np.where(cut, np.clip(filled, radii, radii + _MOST_CUT_OFF_MM), filled)
    radii = np.where(
        ndimage.binary_dilation(unknown | arms),
        ndimage.gaussian_filter(radii, 1.2, mode=("nearest", "wrap")),
        radii,
    )
    return _lengthened(Trunk(axis, heights, radii, unknown | arms), heart_level_mm)


def _plain_sections(radii: Floats, unknown: Mask) -> Floats:
    """For each height, the rounded box that fits the skin where no arm lies against it."""
    # An arm, wherever it lies, is a bump narrower than any that the trunk has.
    bumps_mm = _USUAL_SECTION * ndimage.white_tophat(radii / _USUAL_SECTION, (1, _WIDEST_ARM), mode="wrap")
    trust = np.where(bumps_mm > _ARM_EDGE_MM, 0.01, np.where(unknown, 0.3, 1.0))
    radii, some = radii.clip(min=20), slice(None, None, 6)

    def misfit_mm(squareness: float) -> float:
        fits = [_rounded_box(*ring, squareness) for ring in zip(radii[some], trust[some], strict=True)]
        return float((trust * ~unknown)[some].ravel() @ np.abs(fits - radii[some]).ravel())

    best = min(_SQUARENESSES, key=misfit_mm)
    fits = [_rounded_box(*ring, best) for ring in zip(radii, trust, strict=True)]
    return ndimage.gaussian_filter1d(np.array(fits), 1.5, axis=0, mode="nearest")


def _rounded_box(ring: Floats, weights: Floats, squareness: float) -> Floats:
    """A superellipse, which may lie off the axis, fitted with no regard for what stands far out."""
    terms = np.column_stack([np.abs(OUTWARD) ** squareness, OUTWARD * np.abs(OUTWARD) ** (squareness - 1)])
    for _ in range(4):
        coefficients = np.linalg.lstsq(terms * (weights * ring**squareness)[:, None], weights)[0]
        fit: Floats = (terms @ coefficients).clip(min=_RAY_MM[-1] ** -squareness) ** (-1 / squareness)
        weights = np.where(ring - fit > _ARM_MM, 0.01, weights)
    return fit


def _arms(excess_mm: Floats) -> Mask:
    """What stands far out from a flank, down to where it meets the trunk."""
    standing_out = _ARM_SECTOR & (excess_mm > _ARM_EDGE_MM)
    return ndimage.binary_dilation(
        ndimage.binary_propagation(standing_out & (excess_mm > _ARM_MM), mask=standing_out)
    )


def _filled_in(values: Floats, unknown: Mask) -> Floats:
    """Harmonically, on a grid that wraps around."""
    if not unknown.any():
        return values
    index, holes = np.arange(values.size).reshape(values.shape), np.flatnonzero(unknown)
    pairs = [(index[:-1], index[1:]), (index, np.roll(index, 1, axis=1))]
    balance = graph_laplacian(
        np.vstack([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs]), values.size
    )[holes]
    filled = np.where(unknown, 0, values).ravel()
    filled[holes] = spsolve(sparse.csc_array(balance[:, holes]), -(balance @ filled))
    return filled.reshape(values.shape)


def _lengthened(trunk: Trunk, heart_level_mm: float) -> Trunk:
    """A short torso would wall in currents that really spread. Each end's slope dies away beyond it."""
    heights, radii, estimated = [trunk.heights_mm], [trunk.radii_mm], [trunk.estimated]
    for end, inner, goal_mm in (
        (0, 3, heart_level_mm - _BELOW_MM[0]),
        (-1, -4, heart_level_mm + _ABOVE_MM[0]),
    ):
        outward = -1 if end == 0 else 1
        beyond = np.arange(_RING_STEP_MM, outward * (goal_mm - trunk.heights_mm[end]), _RING_STEP_MM)[
            ::outward
        ]
        ring = trunk.radii_mm[end]
        slope = (ring - trunk.radii_mm[inner]) / abs(trunk.heights_mm[end] - trunk.heights_mm[inner])
        settled = ndimage.gaussian_filter1d(ring + _SETTLING_MM * slope.clip(-0.4, 0.2), 3, mode="wrap")
        at = 0 if end == 0 else len(heights)
        heights.insert(at, trunk.heights_mm[end] + outward * beyond)
        radii.insert(at, settled + np.outer(np.exp(-beyond / _SETTLING_MM), ring - settled))
        estimated.insert(at, np.ones((len(beyond), len(ANGLES)), dtype=bool))
    return Trunk(trunk.axis_mm, np.concatenate(heights), np.vstack(radii), np.vstack(estimated))
