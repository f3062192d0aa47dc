"""The rules that every format's channels pass on the way to a recording."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ecgi_core.io.ecg.amplitudes import scales_to_mv
from ecgi_core.io.ecg.lead_names import is_standard_lead
from ecgi_core.io.ecg.raw_channel import RawChannel
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.io.units import is_garbled_voltage, is_other_quantity, millivolts_per
from ecgi_core.model import Floats, InputError, Recording, check_signals, counted, listed, name_key

PLAUSIBLE_RATE_HZ = (50.0, 50_000.0)
_PREVIEW_RATE_HZ = 1000.0
"""Stands in while the rate is in doubt. It is never offered as a guess."""
_NOT_ECG = re.compile(
    r"(resp|pleth|ppg|abp|art|pap|cvp|icp|nibp|bp|spo2|sao2|co2|temp|status|trig|trigger|event|marker|stim)(?![a-z])",
    re.IGNORECASE,
)


def assemble_recording(
    channels: Sequence[RawChannel], options: ReadOptions, remarks: Remarks, *, calibrated: bool = False
) -> Recording:
    """The ECG channels in mV on one clock.

    `calibrated` says that the units come from the recorder, not from a person: an odd amplitude then
    earns a note, not a doubt.
    """
    kept = [channel for channel in channels if _is_ecg(channel)]
    oddly_labelled = [channel for channel in channels if _may_be_ecg(channel)]
    if options.unit and not kept:
        kept = oddly_labelled
    if others := [f"{c.name} ({c.unit})" if c.unit else c.name for c in channels if c not in kept]:
        if not kept:
            advice = " If these are voltages, give their unit (--unit)." if oddly_labelled else ""
            raise InputError(f"No channel is an ECG: found only {listed(others)}.{advice}")
        remarks.note(f"Left out as not ECG: {listed(others)}.")
    if not kept or not all(len(channel.values) for channel in kept):
        raise InputError("The file holds no signals.")

    check_signals(len(kept), max(len(channel.values) for channel in kept))
    rates = _rates_hz(kept, options, remarks)
    scales, too_large = scales_to_mv(kept, options, remarks, calibrated)
    rate = max(rates)
    if slower := [channel.name for channel, own in zip(kept, rates, strict=True) if own != rate]:
        remarks.note(f"Resampled to {rate:g} Hz: {listed(slower)}.")
    signals = np.empty((len(kept), len(kept[rates.index(rate)].values)), dtype=np.float32)
    for row, channel, own_rate, scale in zip(signals, kept, rates, scales.tolist(), strict=True):
        values = channel.values if own_rate == rate else _resampled(channel.values, rate / own_rate, len(row))
        with np.errstate(over="ignore"):
            np.multiply(values, scale, out=row, casting="unsafe")
        row[np.isinf(row)] = np.nan
    if gaps := [channel.name for channel, row in zip(kept, signals, strict=True) if np.isnan(row).any()]:
        remarks.note(f"Samples are missing in {counted(len(gaps), 'channel')}: {listed(gaps)}.")
    names = _distinct_names([channel.name for channel in kept], remarks)
    bad = tuple(name for at, name in enumerate(names) if kept[at].marked_bad or too_large[at])
    return Recording(names, rate, signals, marked_bad=bad)


def _may_be_ecg(channel: RawChannel) -> bool:
    return not (channel.other_signal or _NOT_ECG.match(channel.name) or is_other_quantity(channel.unit or ""))


def _is_ecg(channel: RawChannel) -> bool:
    return _may_be_ecg(channel) and (
        channel.unit is None
        or millivolts_per(channel.unit) is not None
        or is_garbled_voltage(channel.unit)
        # X, Y and Z are also an accelerometer's.
        or (is_standard_lead(channel.name) and channel.name.upper() not in "XYZ")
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
        remarks.doubt("rate_hz", "", reason)
    longest = max(len(channel.values) for channel in channels)
    return [(options.rate_hz or _PREVIEW_RATE_HZ) * len(channel.values) / longest for channel in channels]


def _resampled(values: Floats, ratio: float, length: int) -> Floats:
    """By straight lines, which keep the recorded values and cannot overshoot them."""
    return np.interp(np.arange(length) / ratio, np.arange(len(values)), values)


def _distinct_names(names: Sequence[str], remarks: Remarks) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    distinct, taken = [], {name_key(name) for name in names}
    for position, name in enumerate(names, 1):
        name = name.strip() or (f"unnamed {position}" if str(position) in taken else str(position))
        seen[name_key(name)] += 1
        if (count := seen[name_key(name)]) > 1:
            remarks.note("Repeated channel names were numbered, as in “ECG #2”.")
            name = f"{name} #{count}"
        distinct.append(name)
    return tuple(distinct)
