"""Pacing spikes: steps far steeper than anything just before or after them."""

import numpy as np
from scipy.ndimage import binary_dilation, find_objects, label

from ecgi_core.model.arrays import Floats

_LONGEST_MS = 8.0
_CONTEXT_MS = 16.0
_ISOLATION = 5.0
_ABOVE_NOISE = 8.0
_LEAST_STEP_MV = 0.03


def find_spikes(signals_mv: Floats, rate_hz: float) -> list[slice]:
    """The samples of each spike in channels × samples."""
    steps = np.zeros(signals_mv.shape[1] - 1)
    for channel in signals_mv:
        steps += np.diff(channel) ** 2
    steps = np.sqrt(steps / len(signals_mv))
    reach, context = (
        max(1, round(_LONGEST_MS / 2 * rate_hz / 1000)),
        max(3, round(_CONTEXT_MS * rate_hz / 1000)),
    )
    at = np.flatnonzero(
        steps > max(_LEAST_STEP_MV, _ABOVE_NOISE * float(np.median(steps)) if len(steps) else 0)
    )
    if not len(at):
        return []
    padded = np.pad(steps, reach + context, mode="reflect")
    beside = np.arange(context)
    before = np.percentile(padded[at[:, None] + beside], 75, axis=1)
    after = np.percentile(padded[at[:, None] + 2 * reach + context + 1 + beside], 75, axis=1)
    calm = np.maximum(before, after)

    sharp = np.zeros(signals_mv.shape[1], dtype=bool)
    sharp[at[steps[at] > _ISOLATION * calm]] = True
    spikes = []
    for (run,) in find_objects(label(binary_dilation(sharp, iterations=reach))[0]):
        if run.stop - run.start <= 4 * reach + 2:
            spikes.append(_trimmed(steps, run))
    return spikes


def _trimmed(steps: Floats, run: slice) -> slice:
    steep = np.flatnonzero(steps[run] > 0.1 * steps[run].max())
    return slice(run.start + int(steep[0]) + 1, run.start + max(int(steep[-1]), int(steep[0]) + 1) + 1)


def bridge_spikes(signals_mv: Floats, spikes: list[slice]) -> None:
    """Replace each spike with a straight line, in place."""
    for spike in spikes:
        # At either end of the signals the one neighbour that exists is held.
        sides = [at for at in (spike.start - 1, spike.stop) if 0 <= at < signals_mv.shape[1]]
        if sides:
            ends = signals_mv[:, sides[0]], signals_mv[:, sides[-1]]
            signals_mv[:, spike] = np.linspace(*ends, spike.stop - spike.start + 2, axis=1)[:, 1:-1]


def without_spikes(signals_mv: Floats, spikes: list[slice]) -> Floats:
    bridged = signals_mv.copy()
    bridge_spikes(bridged, spikes)
    return bridged
