"""The potentials of a sharp wavefront, for the regularisation to hold the solution toward in place of
zero.
"""

from dataclasses import dataclass

import numpy as np

from ecgi_core.inverse.sensitivity import Sensitivity
from ecgi_core.model import Floats, Span

_WIDTH_SHARE = 0.04
"""Of the span searched. It and the stretches are judgements."""
# Blurring draws activation times toward their mean, so they are tried spread out again by these factors.
_STRETCHES = (1.0, 1.25, 1.5, 1.8)
_GAINS = (0.08, 0.14)
"""By how much it cuts the squared error of left-out leads: too little to be used, and enough to be used in
full.

On a cage around the heart, where no front is sharp, it gains under 0.09 and harms the map. On paced
epicardium it gains 0.13 to 0.27.
"""


@dataclass(frozen=True, eq=False)
class Wavefront:
    """Each vertex falls by `amplitude_mv` along a logistic."""

    times_ms: Floats
    width_ms: float
    amplitude_mv: float = 1.0

    @property
    def span(self) -> Span:
        """Outside it the heart is all at one potential, which no lead sees."""
        return Span(self.times_ms.min() - 7 * self.width_ms, self.times_ms.max() + 7 * self.width_ms)

    def at(self, time_ms: Floats) -> Floats:
        """Vertices × frames, up to a constant."""
        ours, theirs = ((each / (2 * self.width_ms)).astype(np.float32) for each in (self.times_ms, time_ms))
        falls: Floats = ours[:, None] - theirs
        np.tanh(falls, out=falls)
        falls *= self.amplitude_mv / 2
        return falls


def fit_wavefront(
    sensitivity: Sensitivity,
    precision: Floats,
    leads_mv: Floats,
    time_ms: Floats,
    activation_ms: Floats,
    searched: Span,
) -> Wavefront:
    """`precision` is the inverse of the leads' covariance under the regularisation.

    The spread and the size are the likeliest. The size is then cut to what best predicts each lead from all
    the others, and a wavefront that hardly improves that prediction is not used.
    """
    middle, width_ms = float(np.nanmean(activation_ms)), _WIDTH_SHARE * searched.duration_ms
    offsets, weighed = np.nan_to_num(activation_ms - middle), precision @ leads_mv

    def tried(stretch: float) -> tuple[float, Floats, Floats]:
        unit = sensitivity.forward @ Wavefront(middle + stretch * offsets, width_ms).at(time_ms)
        return float((unit * weighed).sum()), unit, precision @ unit

    likelihoods = [
        match / np.sqrt((unit * seen).sum() + 1e-30) for match, unit, seen in map(tried, _STRETCHES)
    ]
    curve = np.polynomial.Polynomial.fit(_STRETCHES, likelihoods, 3).linspace(81)
    stretch = float(curve[0][curve[1].argmax()])
    match, unit, seen = tried(stretch)
    left_out = seen / np.diag(precision)[:, None] ** 2
    likeliest = match / float((unit * seen).sum() + 1e-30)
    predicting = float((left_out * weighed).sum() / ((left_out * seen).sum() + 1e-30))
    amplitude_mv = max(0.0, min(likeliest, predicting))
    without, with_it = (
        ((each / np.diag(precision)[:, None]) ** 2).sum() for each in (weighed, weighed - amplitude_mv * seen)
    )
    earned = float(np.interp(1 - with_it / (without + 1e-30), _GAINS, (0, 1)))
    return Wavefront(middle + stretch * offsets, width_ms, earned * amplitude_mv)
