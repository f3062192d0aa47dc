"""The body and its lungs, on a coarse grid, without couch, blankets or wires."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse

from ecgi_core.model import OUTSIDE, Floats, InputError, Mask, Scan, Volume

STEP_MM = 3.0
_SKIN_HU, _LUNG_HU, _COUCH_HU = -400, -420, 120
_THICKEST_CLUTTER_STEPS, _WIDEST_CONTACT_STEPS = 4, 40
_MARGIN_STEPS = 4
_LEAST_LUNG_ML, _LEAST_LUNG_HEIGHT_MM = 600.0, 80.0
_UNEVEN_APICES_MM = 90.0
_LEAST_BODY_WIDTH_MM = 170.0
_IN_PLANE = ndimage.generate_binary_structure(2, 1)[..., None]


@dataclass(frozen=True, eq=False)
class Body:
    """All on the grid of `image`."""

    image: Volume
    inside: Mask
    lungs: Mask
    imaged: Mask
    """Within the scanner's field of view; x × y."""

    def positions_mm(self, axis: int) -> Floats:
        positions: Floats = self.image.origin_mm[axis] + STEP_MM * np.arange(self.inside.shape[axis])
        return positions


def _coarse(scan: Scan) -> Volume:
    """Averaged over each new voxel, one axis at a time."""
    voxels = np.maximum(scan.voxels, -1000, dtype=np.float32)
    for axis in (0, 1, 2):
        old = scan.spacing_mm[axis] * np.arange(scan.voxels.shape[axis])
        reach = max(STEP_MM * 0.8, scan.spacing_mm[axis])
        weights = (1 - np.abs(np.arange(0, old[-1] + 1e-6, STEP_MM)[:, None] - old) / reach).clip(min=0)
        weights /= weights.sum(axis=1, keepdims=True)
        rows = sparse.csr_array(weights.astype(np.float32)) @ voxels.reshape(len(voxels), -1)
        voxels = np.moveaxis(rows.reshape(-1, *voxels.shape[1:]), 0, -1)
    return Volume(voxels, scan.origin_mm, np.full(3, STEP_MM))


def largest_part(mask: Mask) -> Mask:
    labels, count = ndimage.label(mask)
    largest: Mask = labels == 1 + np.bincount(labels.ravel(), minlength=2)[1:].argmax() if count else mask
    return largest


def _filled_by_slice(mask: Mask) -> Mask:
    labels = ndimage.label(
        np.pad(~mask, ((1, 1), (1, 1), (0, 0)), constant_values=True),
        np.pad(_IN_PLANE, ((0, 0), (0, 0), (1, 1))),
    )[0]
    filled: Mask = labels[1:-1, 1:-1] != labels[0, 0]
    return filled


def _grown(mask: Mask, axes: tuple[int, ...], steps: int = 1, within: Mask | None = None) -> Mask:
    """Dilated toward the neighbours along these axes: by slices, several times faster than `ndimage`."""
    for _ in range(steps):
        before, mask = mask, mask.copy()
        for axis in axes:
            source, target = before.swapaxes(0, axis), mask.swapaxes(0, axis)
            target[1:] |= source[:-1]
            target[:-1] |= source[1:]
        if within is not None:
            mask &= within
    return mask


def _opened(mask: Mask, steps: int) -> Mask:
    core = largest_part(~_grown(~mask, (0, 1), steps))
    return mask & _grown(_grown(core, (0,), steps), (1,), steps)


def _without_couch(inside: Mask, dense: Mask) -> Mask:
    """Less what is denser than flesh, lies at the surface and runs on beyond it, as a solid couch does."""
    rim = _grown(~inside, (0, 1), _THICKEST_CLUTTER_STEPS)
    couch = _grown(dense & ~inside, (0,), _WIDEST_CONTACT_STEPS, within=dense & rim)
    return _opened(inside & ~couch, 1) if (couch & inside).any() else inside


def _tissue_threshold(values: Floats) -> float:
    """For MR, whose values have no unit: a fifth of the way from the background to typical tissue."""
    split = float(values.mean())
    for _ in range(10):
        split = (float(values[values <= split].mean()) + float(values[values >= split].mean())) / 2
    return 0.8 * float(np.median(values[values <= split])) + 0.2 * float(np.median(values[values >= split]))


def find_body(scan: Scan) -> Body:
    """Raises `InputError` if the scan holds no chest."""
    sides_mm = scan.spacing_mm * scan.voxels.shape
    if sides_mm[0] < _LEAST_BODY_WIDTH_MM or sides_mm.min() < _LEAST_LUNG_HEIGHT_MM:
        raise InputError(
            f"The scan holds no chest: “{scan.description}” covers only "
            f"{' × '.join(f'{side:.0f}' for side in sides_mm)} mm."
        )
    image = _coarse(scan)
    is_ct = scan.modality == "CT"
    tissue = image.voxels > (_SKIN_HU if is_ct else _tissue_threshold(image.voxels[image.voxels >= 0]))
    # Thin clutter goes before the lungs are filled in, lest it enclose air; thick clutter after, lest the
    # opening break through a thin chest wall.
    inside = _opened(_filled_by_slice(_opened(tissue, 1)), _THICKEST_CLUTTER_STEPS)
    width_mm, height_mm = (STEP_MM * inside.any(axis=others).sum() for others in ((1, 2), (0, 1)))
    if width_mm < _LEAST_BODY_WIDTH_MM or height_mm < _LEAST_LUNG_HEIGHT_MM:
        raise InputError(
            f"The scan holds no chest: the body in it is only {width_mm:.0f} mm wide and "
            f"{height_mm:.0f} mm high."
        )

    # Most of the field is air, and all that follows is quicker without it.
    x, y = (
        slice(max(0, held[0] - _MARGIN_STEPS), held[-1] + 1 + _MARGIN_STEPS)
        for held in (np.flatnonzero(inside.any(axis=others)) for others in ((1, 2), (0, 2)))
    )
    imaged = _field_of_view(scan, inside.shape[:2])[x, y]
    image = Volume(image.voxels[x, y], image.position_of(np.array([x.start, y.start, 0])), image.spacing_mm)
    inside, tissue = inside[x, y], tissue[x, y]
    if is_ct:
        inside = _without_couch(inside, image.voxels > _COUCH_HU)

    air = inside & (image.voxels < _LUNG_HU if is_ct else ~tissue)
    # Shrunk first, so that gas in the bowel does not join the lungs through a thin diaphragm.
    labels = ndimage.label(~_grown(~air, (0, 1, 2)))[0]
    sizes = np.bincount(labels.ravel())
    sizes[0] = 0
    tops = STEP_MM * np.array([0, *(box[2].stop for box in ndimage.find_objects(labels))])
    is_lung = (sizes > 0.15 * sizes.max()) & (tops > tops[sizes.argmax()] - _UNEVEN_APICES_MM)
    lungs = _grown(is_lung[labels], (0, 1, 2), 4, within=air)
    lung_ml, lung_height_mm = (
        lungs.sum() * STEP_MM**3 / 1000,
        STEP_MM * (lungs.sum(axis=(0, 1)) * STEP_MM**2 > 2000).sum(),
    )
    if is_ct and (lung_ml < _LEAST_LUNG_ML or lung_height_mm < _LEAST_LUNG_HEIGHT_MM):
        raise InputError(
            f"The scan holds no chest: only {lung_ml:.0f} mL of lung lie within the body. "
            "It must show the whole "
            "heart, and the chest wall all around the lungs."
        )
    return Body(image, inside, lungs, imaged)


def _field_of_view(scan: Scan, shape: tuple[int, ...]) -> Mask:
    """Scanners pad the corners outside their round field with a mark, or with one constant value."""
    middle = scan.voxels[:, :, scan.voxels.shape[2] // 2]
    x, y = np.meshgrid(*(np.linspace(-1, 1, count) for count in middle.shape), indexing="ij")
    corners = np.hypot(x, y) > 1.03
    is_round = np.ptp(middle[corners]) == 0
    imaged = (middle != OUTSIDE) & ~(is_round & (np.hypot(x, y) > 1))
    columns, rows = (
        np.round(STEP_MM * np.arange(count) / scan.spacing_mm[axis]).astype(int)
        for axis, count in enumerate(shape)
    )
    return ndimage.binary_erosion(imaged[np.ix_(columns, rows)])
