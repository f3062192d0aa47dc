"""Maps that follow from electrograms, activation times or the leads."""

import numpy as np

from ecgi_core.geometry import gradient_operator, vertex_averaging
from ecgi_core.model import Floats, Span, Surface, Waves, unit_vectors
from ecgi_core.signals import without_spikes

SLOW_M_S = 0.4
FASTEST_M_S = 3.0
"""Where a map is nearly level its apparent speed has no bound. Both speeds are judgements."""


def _bridged(values: Floats, time_ms: Floats, waves: Waves) -> Floats:
    spikes = [each for spike in waves.spikes if (each := spike.frames(time_ms)).stop > each.start]
    return without_spikes(values, spikes)


def amplitudes(values: Floats, time_ms: Floats, waves: Waves, span: Span) -> Floats:
    """Of each row, from peak to peak."""
    swings: Floats = np.ptp(_bridged(values, time_ms, waves)[:, span.frames(time_ms)], axis=1)
    return swings


def integral_spans(waves: Waves) -> dict[str, Span]:
    """ST runs from the J point for three eighths of the way to the T wave's end, as in body-surface
    mapping.
    """
    qrs, t = waves.qrs, waves.t
    if t is None or t.stop_ms <= qrs.stop_ms:
        return {"QRS": qrs}
    st = Span(qrs.stop_ms, qrs.stop_ms + 3 / 8 * (t.stop_ms - qrs.stop_ms))
    return {"QRS": qrs, "ST": st, "QRST": Span(qrs.start_ms, t.stop_ms)}


def integrals_mv_ms(signals_mv: Floats, time_ms: Floats, waves: Waves, span: Span) -> Floats:
    sums: Floats = _bridged(signals_mv, time_ms, waves)[:, span.frames(time_ms)].sum(axis=1)
    return sums * float(time_ms[1] - time_ms[0])


def conduction(heart: Surface, activation_ms: Floats) -> tuple[Floats, Floats]:
    """At each vertex: the wavefront's apparent speed in m/s, up to `FASTEST_M_S`, and its direction."""
    slopes = (gradient_operator(heart) @ activation_ms).reshape(-1, 3)
    slowness = vertex_averaging(heart) @ np.linalg.norm(slopes, axis=1)
    return 1 / np.maximum(slowness, 1 / FASTEST_M_S), unit_vectors(vertex_averaging(heart) @ slopes)


def differing_area_cm2(difference: Floats, areas_mm2: Floats) -> float:
    """The most, at any frame, that differs by over a tenth of the largest difference (Zhikhareva, equation
    9).
    """
    sizes = np.abs(difference)
    return float((areas_mm2 @ (sizes > 0.1 * sizes.max())).max()) / 100
