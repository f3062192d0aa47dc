"""Channels as a file has them, and the rules that every format's channels pass on the way to a recording."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.io.units import millivolts_per
from ecgi_core.model import Floats, InputError, Recording, check_signals, counted, listed, name_key

PLAUSIBLE_RATE_HZ = (50.0, 50_000.0)
PLAUSIBLE_SWING_MV = (0.05, 50.0)
"""Peak to peak, in the median channel. The range is a factor of 1,000, so exactly one unit fits it."""
_SWING_SAMPLES = 2048
_NOT_ECG = re.compile(
    r"(resp|pleth|ppg|abp|art|pap|cvp|icp|nibp|bp|spo2|sao2|co2|temp|status|trig|trigger|event|marker|stim)(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class RawChannel:
    """`unit` and `rate_hz` are None where the file does not state them."""

    name: str
    values: Floats
    unit: str | None
    rate_hz: float | None


def assemble_recording(
    channels: Sequence[RawChannel], options: ReadOptions, remarks: Remarks, *, calibrated: bool = False
) -> Recording:
    """The ECG channels in mV on one clock.

    `calibrated` says that the units come from the recorder, not from a person: an odd amplitude then
    earns a note, not a doubt.
    """
    kept = [channel for channel in channels if _is_ecg(channel)]
    if others := [f"{c.name} ({c.unit})" if c.unit else c.name for c in channels if not _is_ecg(c)]:
        if not kept:
            raise InputError(f"No channel is an ECG: found only {listed(others)}.")
        remarks.note(f"Left out as not ECG: {listed(others)}.")
    if not kept or not all(len(channel.values) for channel in kept):
        raise InputError("The file holds no signals.")

    check_signals(len(kept), max(len(channel.values) for channel in kept))
    rates = _rates_hz(kept, options, remarks)
    scales = _scales_to_mv(kept, options, remarks, calibrated)
    rate = max(rates)
    if slower := [channel.name for channel, own in zip(kept, rates, strict=True) if own != rate]:
        remarks.note(f"Resampled to {rate:g} Hz: {listed(slower)}.")
    signals = np.empty((len(kept), len(kept[rates.index(rate)].values)), dtype=np.float32)
    for row, channel, own_rate, scale in zip(signals, kept, rates, scales, strict=True):
        values = channel.values if own_rate == rate else _resampled(channel.values, rate / own_rate, len(row))
        with np.errstate(over="ignore"):
            np.multiply(values, scale, out=row, casting="unsafe")
        row[np.isinf(row)] = np.nan
    if gaps := [channel.name for channel, row in zip(kept, signals, strict=True) if np.isnan(row).any()]:
        remarks.note(f"Samples are missing in {counted(len(gaps), 'channel')}: {listed(gaps)}.")
    return Recording(_distinct_names([channel.name for channel in kept], remarks), rate, signals)


def _is_ecg(channel: RawChannel) -> bool:
    return not _NOT_ECG.match(channel.name) and (
        channel.unit is None or millivolts_per(channel.unit) is not None
    )


def _rates_hz(channels: Sequence[RawChannel], options: ReadOptions, remarks: Remarks) -> list[float]:
    stated = [channel.rate_hz for channel in channels if channel.rate_hz]
    low, high = PLAUSIBLE_RATE_HZ
    if len(stated) == len(channels) and all(0 < rate <= high for rate in stated) and low <= max(stated):
        if options.rate_hz not in (None, max(stated)):
            remarks.note(f"The file's own rate ({max(stated):g} Hz) was used, not {options.rate_hz:g} Hz.")
        return stated
    if options.rate_hz is None:
        reason = f"A rate of {max(stated):g} Hz is not an ECG's." if stated else "No sampling rate is stated."
        remarks.doubt("rate_hz", "1000", reason)
    longest = max(len(channel.values) for channel in channels)
    return [(options.rate_hz or 1000.0) * len(channel.values) / longest for channel in channels]


def _swing(values: Floats) -> float:
    """The typical peak-to-peak of a few seconds, which an offset or a slow drift hardly changes."""
    length = min(len(values), _SWING_SAMPLES)
    pieces = values[: len(values) // length * length].reshape(-1, length)
    pieces = pieces[:: max(1, len(pieces) // 8)]
    swings = np.fmax.reduce(pieces, axis=1).astype(np.float64) - np.fmin.reduce(pieces, axis=1)
    swings = swings[np.isfinite(swings)]
    return float(np.median(swings)) if len(swings) else 0.0


def _scales_to_mv(
    channels: Sequence[RawChannel], options: ReadOptions, remarks: Remarks, calibrated: bool
) -> list[float]:
    given = millivolts_per(options.unit or "")
    stated = [millivolts_per(channel.unit or "") for channel in channels]
    scales = [scale or given or 1.0 for scale in stated]
    swings = np.array([_swing(channel.values) for channel in channels])
    live = swings > 0
    swing_mv = float(np.median((swings * scales)[live])) if live.any() else 1.0
    low, high = PLAUSIBLE_SWING_MV
    if low <= swing_mv <= high:
        if None in stated and given is None:
            remarks.doubt(
                "unit", "mV", "No unit is stated: taken as mV, which gives an ECG's amplitude.", blocks=False
            )
        if given and any(scale != given for scale in scales):
            remarks.note(f"The file's own unit was used, not {options.unit}.")
        return scales
    if given:
        if any(scale != given for scale in scales):
            remarks.note(f"The file's own unit gives no ECG's amplitude, so {options.unit} was used.")
        return [given] * len(channels)
    size = f"the leads swing by {swing_mv:.3g} mV, which is not an ECG's amplitude"
    if calibrated and any(stated):
        remarks.note(f"As calibrated, {size} (--unit).")
        return scales
    raw_swing = float(np.median(swings[live]))
    guess, scale = min(
        (("V", 1e3), ("mV", 1.0), ("uV", 1e-3), ("nV", 1e-6)),
        key=lambda unit: abs(np.log(raw_swing * unit[1] / np.sqrt(low * high))),
    )
    remarks.doubt(
        "unit",
        guess,
        f"In the stated unit {size}." if any(stated) else f"No unit is stated, and in mV {size}.",
    )
    return [scale] * len(channels)


def _resampled(values: Floats, ratio: float, length: int) -> Floats:
    """By straight lines, which keep the recorded values and cannot overshoot them."""
    return np.interp(np.arange(length) / ratio, np.arange(len(values)), values)


def _distinct_names(names: Sequence[str], remarks: Remarks) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    distinct = []
    for position, name in enumerate(names, 1):
        name = name.strip() or str(position)
        seen[name_key(name)] += 1
        if (count := seen[name_key(name)]) > 1:
            remarks.note("Repeated channel names were numbered, as in “ECG #2”.")
            name = f"{name} #{count}"
        distinct.append(name)
    return tuple(distinct)
