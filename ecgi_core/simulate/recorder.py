"""What a recorder adds to a heart's signals: breathing, hum, drift, noise and failing electrodes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecgi_core.model import Floats

BREATH_S = 4.3
_BREATH_SHARE = 0.04


@dataclass(frozen=True)
class Interference:
    noise_mv: float = 0.015
    hum_mv: float = 0.12
    mains_hz: float = 50.07
    drift_mv: float = 0.35


def exhaled(time_s: Floats) -> Floats:
    """From −1 with full lungs to 1 at end-expiration."""
    return np.cos(2 * np.pi * time_s / BREATH_S)


def in_sequence(beats: Sequence[tuple[float, Floats]], rate_hz: float, duration_s: float) -> Floats:
    """Beats (start in s, channels × samples) on one clock, each a little larger with the lungs empty."""
    signals = np.zeros((len(beats[0][1]), round(duration_s * rate_hz)), dtype=np.float32)
    for start_s, beat in beats:
        part = signals[:, round(start_s * rate_hz) :][:, : beat.shape[1]]
        part += beat[:, : part.shape[1]] * (1 + _BREATH_SHARE * exhaled(np.array(start_s + 0.25)))
    return signals


def add_interference(
    signals: Floats, rate_hz: float, amounts: Interference, random: np.random.Generator
) -> None:
    """In place. Each lead gets its own share and phase of everything."""
    time_s = np.arange(signals.shape[1]) / rate_hz
    frequencies = np.array([amounts.mains_hz, 3 * amounts.mains_hz, 1 / BREATH_S, 0.11, 0.031])
    sizes = np.array([amounts.hum_mv, 0.2 * amounts.hum_mv, *amounts.drift_mv * np.array([0.25, 0.5, 1])])
    phases = 2 * np.pi * np.outer(frequencies, time_s)
    waves = np.vstack([np.cos(phases), np.sin(phases)])
    for row in signals:
        row += (random.normal(size=len(waves)) * np.tile(sizes, 2) * 0.7) @ waves + random.normal(
            0, 4 * amounts.drift_mv
        )
        row += random.normal(0, amounts.noise_mv, len(row))


def spoil_leads(signals: Floats, flat: int, noisy: int, clipped: int, random: np.random.Generator) -> None:
    """In place: a lead that is off, one that is loose, and one that saturates its amplifier."""
    signals[flat] = 0
    signals[noisy] += random.normal(0, 0.3, signals.shape[1])
    signals[clipped] = signals[clipped].clip(*np.percentile(signals[clipped], [12, 88]))
