"""Groups that are no shape of their own: made by noise, by breathing, or by the record's edge."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgi_core.model import Floats, Indices, Mask
from ecgi_core.signals.filters import band_passed, stretch
from ecgi_core.signals.grouping import FEWEST_TO_AGREE, Grouping, by_size, lowest_point

_BAND_HZ = (4.0, 40.0)
"""Above most of the T wave and of movement, so that what lies beside a QRS is noise."""
_HALF_S, _FLANK_S = 0.13, 0.25
_SHIFT_S = 0.16
"""A wide QRS has two steep parts up to this far apart, and may have been found at either."""
_MOST_MEMBERS = 40
# Unlikeness as in `grouping`. The limits were chosen on MIT-BIH 106 and 208, and on LUDB with noise added.
_SAME, _NEVER_SAME, _SAME_IF_CUT = 0.035, 0.5, 0.3
_MOST_GAIN = 1.6
"""By which posture and breath scale a Holter lead."""
_NOISE_MARGIN = 1.5
_LEAST_OVER_NOISE = 2.5
_FEWEST_TO_JOIN = 3
"""Bursts of noise must not gather into a group of their own."""
_LEAST_SEEN = 0.3
EDGE_S = 0.15
"""A QRS found nearer than this to either end of the record may be cut."""


@dataclass(frozen=True, eq=False)
class _Shape:
    shifted: Floats
    """Shifts × leads × samples: a group's mean, from each start within reach."""
    noise: Floats
    """The energy that noise leaves in each lead of that."""

    @property
    def centred(self) -> Floats:
        centred: Floats = self.shifted[len(self.shifted) // 2]
        return centred

    @property
    def is_noise(self) -> bool:
        return bool(((self.centred**2).sum(axis=1) < _LEAST_OVER_NOISE * self.noise).all())


def _shape(leads: Floats, positions: Floats, rate_hz: float) -> _Shape:
    half, flank, shift = (round(seconds * rate_hz) for seconds in (_HALF_S, _FLANK_S, _SHIFT_S))
    places = np.round(positions[:: -(-len(positions) // _MOST_MEMBERS)]).astype(int)
    beats = np.array([stretch(leads, at - half - flank, at + half + flank) for at in places])
    flanks = np.concatenate([beats[..., :flank], beats[..., -flank:]], axis=2)
    variance = (np.median(np.abs(flanks), axis=2) ** 2).mean(axis=0) / 0.6745**2
    mean = beats.mean(axis=0)[:, flank - shift : flank + 2 * half + shift]
    return _Shape(
        sliding_window_view(mean, 2 * half, axis=1).transpose(1, 0, 2), 2 * half * variance / len(places)
    )


def _offset_onto(shape: _Shape, larger: _Shape) -> float | None:
    """In samples; None if they differ by more than noise and, with few leads, by each lead's gain."""
    theirs = (larger.centred**2).sum(axis=1)
    ours = np.einsum("slt,slt->sl", shape.shifted, shape.shifted)
    shared = np.einsum("slt,lt->sl", shape.shifted, larger.centred)
    unlike = 1 - 2 * shared.sum(axis=1) / np.maximum(ours.sum(axis=1) + theirs.sum(), 1e-30)
    best = int(unlike.argmin())
    gains = np.ones(len(theirs))
    if len(theirs) < FEWEST_TO_AGREE:
        gains = (shared[best] / np.maximum(theirs, 1e-30)).clip(1 / _MOST_GAIN, _MOST_GAIN)
    energies = ours[best] + gains**2 * theirs
    excess = energies - 2 * gains * shared[best] - _NOISE_MARGIN * (shape.noise + larger.noise)
    same = unlike[best] < _NEVER_SAME and excess.clip(min=0).sum() <= _SAME * energies.sum()
    return lowest_point(unlike) - len(unlike) // 2 if same else None


def without_false_groups(leads: Floats, grouping: Grouping, rate_hz: float) -> tuple[Grouping, Mask]:
    """Each group joined to a larger one that it does not truly differ from; and the beats that are noise."""
    groups, positions = grouping.groups.copy(), grouping.positions.copy()
    noise = np.zeros(len(groups), dtype=bool)
    if not groups.any():
        return grouping, noise
    leads = band_passed(leads, *_BAND_HZ, rate_hz)
    kept: dict[int, _Shape] = {}
    for group in range(groups.max() + 1):
        members = grouping.groups == group
        shape = _shape(leads, positions[members], rate_hz)
        for other, larger in kept.items():
            if (offset := _offset_onto(shape, larger)) is not None:
                groups[members] = other
                positions[members] += offset
                break
        else:
            if members.sum() >= _FEWEST_TO_JOIN or not kept:
                kept[group] = shape
            else:
                noise[members] = shape.is_noise
    return Grouping(by_size(groups), positions), noise


def with_cut_beats(leads: Floats, grouping: Grouping, cut: Indices, rate_hz: float) -> Grouping:
    """Each beat at an edge joins the group that it resembles as far as it goes, or is left out."""
    half, shift = round(_HALF_S * rate_hz), round(_SHIFT_S * rate_hz)
    groups, positions = grouping.groups, grouping.positions
    for beat in cut.tolist():
        samples = sliding_window_view(np.arange(beat - half - shift, beat + half + shift), 2 * half)
        seen = ((samples >= 0) & (samples < leads.shape[1]))[:, None]
        ours = _levelled(leads.take(samples, axis=1, mode="clip").transpose(1, 0, 2), seen)
        for group in range(grouping.groups.max() + 1):
            whole = _shape(leads, grouping.positions[grouping.groups == group], rate_hz).centred
            theirs = _levelled(whole[None], seen)
            energy = (theirs**2).sum(axis=(1, 2))
            unlike = ((ours - theirs) ** 2).sum(axis=(1, 2)) / ((ours**2).sum(axis=(1, 2)) + energy + 1e-30)
            unlike[energy < _LEAST_SEEN * whole.var(axis=1).sum() * 2 * half] = 1
            if unlike.min() <= _SAME_IF_CUT:
                groups = np.append(groups, group)
                positions = np.append(
                    positions, np.clip(beat + unlike.argmin() - shift, 0, leads.shape[1] - 1)
                )
                break
    order = np.argsort(positions, kind="stable")
    return Grouping(by_size(groups[order]), positions[order])


def each_once(grouping: Grouping, rate_hz: float) -> Grouping:
    """A wide QRS that was found at both its steep parts has been aligned onto itself."""
    return grouping.of(np.diff(grouping.positions, prepend=-np.inf) > _HALF_S * rate_hz)


def _levelled(shapes: Floats, seen: Mask) -> Floats:
    """Less each lead's mean over the samples seen, and zero elsewhere."""
    means = (shapes * seen).sum(axis=2, keepdims=True) / seen.sum(axis=2, keepdims=True).clip(min=1)
    levelled: Floats = (shapes - means) * seen
    return levelled
