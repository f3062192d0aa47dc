"""DICOM waveforms."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgi_core.io.containers.dicom_files import DicomFiles, parsing, patient_of
from ecgi_core.io.ecg.channels import assemble_recording
from ecgi_core.io.ecg.lead_names import lead_of_code, with_franks_letters
from ecgi_core.io.ecg.provenance import iso_moment
from ecgi_core.io.ecg.raw_channel import RawChannel
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.model import Floats, InputError, Recording, check_signals, listed

_SAMPLE_TYPES = {
    "SB": "i1",
    "UB": "u1",
    "SS": "i2",
    "US": "u2",
    "SL": "i4",
    "UL": "u4",
    "SV": "i8",
    "UV": "u8",
}
_HARMLESS_STATUS = {"", "OK", "UNZEROED"}
"""An offset goes with the baseline."""
_LONGEST_HELD_S = 0.1


def read_dicom_waveform(path: Path, options: ReadOptions, remarks: Remarks) -> Recording:
    dataset = DicomFiles(path, None).read(str(path), pixels=True)
    if dataset is None:
        raise InputError("This is not a DICOM file, or it is damaged or cut short.")
    if "WaveformSequence" not in dataset:
        cause = "is an image" if "Rows" in dataset else "holds no waveform, or is cut short"
        raise InputError(f"This DICOM file {cause}. An ECG is needed here.")
    with parsing("The waveform"):
        patient, recorded_at = patient_of(dataset), _recorded_at(dataset)
        group = dataset.WaveformSequence[_chosen_group(dataset, options, remarks)]
        channels = _channels(group, dataset.original_encoding[1] is False, remarks)
    recording = assemble_recording(channels, options, remarks, calibrated=True)
    return replace(recording, patient=patient, recorded_at=recorded_at)


def _recorded_at(dataset: Any) -> str:
    stated = (
        str(dataset.get("AcquisitionDateTime") or ""),
        *(
            f"{dataset.get(f'{event}Date')}{dataset.get(f'{event}Time') or ''}"
            for event in ("Acquisition", "Content", "Study")
        ),
    )
    for text in stated:
        if found := re.match(r"(\d{4})\.?(\d\d)\.?(\d\d)(?:(\d\d):?(\d\d):?(\d\d)?)?", text):
            numbers = [int(part or 0) for part in found.groups()]
            if moment := iso_moment(numbers[:3], numbers[3:] if found[4] else ()):
                return moment
    return ""


def _chosen_group(dataset: Any, options: ReadOptions, remarks: Remarks) -> int:
    """The longest of the waveforms, unless the user named another."""
    groups = dataset.WaveformSequence
    names = [str(group.get("MultiplexGroupLabel") or number) for number, group in enumerate(groups, 1)]
    names = [f"{name} {at}" if names.count(name) > 1 else name for at, name in enumerate(names, 1)]
    if options.variable:
        if options.variable.casefold() not in (folded := [name.casefold() for name in names]):
            raise InputError(f"It has no waveform “{options.variable}”. Choose from: {listed(names)}.")
        return folded.index(options.variable.casefold())
    longest = int(np.argmax([group.NumberOfWaveformSamples for group in groups]))
    if others := names[:longest] + names[longest + 1 :]:
        reason = f"Read {names[longest]}; the file also has {listed(others)}."
        remarks.doubt("variable", names[longest], reason, tuple(names), blocks=False)
    return longest


def _channels(group: Any, is_big_endian: bool, remarks: Remarks) -> list[RawChannel]:
    check_signals(group.NumberOfWaveformChannels, group.NumberOfWaveformSamples)
    definitions, rate_hz = group.ChannelDefinitionSequence, float(group.SamplingFrequency)
    digital, padding = _samples(group, is_big_endian)
    names, delays = _names(definitions), _delays(definitions, rate_hz)
    channels = []
    for definition, name, delay, samples in zip(definitions, names, delays, digital.T, strict=True):
        step = float(definition.get("ChannelSensitivity") or 1) * float(
            definition.get("ChannelSensitivityCorrectionFactor") or 1
        )
        values = samples * step + float(definition.get("ChannelBaseline") or 0)
        values[np.isin(samples, padding)] = np.nan
        if not abs(delay) <= len(values) / 2:
            raise InputError(
                f"Its leads were not recorded together: {name} is {delay / rate_hz:g} s from the rest."
            )
        units = definition.get("ChannelSensitivityUnitsSequence")
        unit = str(units[0].CodeValue) if units else None
        aligned = _delayed(values, delay, rate_hz) if delay else values
        channels.append(RawChannel(name, aligned, unit, rate_hz, marked_bad=bool(_faults(definition))))
    if late := [
        f"{name} ({1000 * by / rate_hz:+.3g} ms)" for name, by in zip(names, delays, strict=True) if by
    ]:
        remarks.note(f"Aligned by the skew and offset that the file states: {listed(late)}.")
    faults = zip(names, map(_faults, definitions), strict=True)
    if faulty := [f"{name} ({fault})" for name, fault in faults if fault]:
        remarks.note(f"Marked as bad by the recorder: {listed(faulty)}.")
    return channels


def _samples(group: Any, is_big_endian: bool) -> tuple[NDArray[Any], NDArray[Any]]:
    """Samples × channels, and the value for padding if there is one. pydicom ignores the byte order."""
    kind, bits = group.WaveformSampleInterpretation, group.WaveformBitsAllocated
    if kind not in _SAMPLE_TYPES or 8 * np.dtype(_SAMPLE_TYPES[kind]).itemsize != bits:
        raise InputError(f"Its samples ({kind}, {bits} bits) are not of a kind that an ECG has.")
    shape = group.NumberOfWaveformSamples, group.NumberOfWaveformChannels

    def decoded(order: str, swaps_words: bool) -> tuple[NDArray[Any], NDArray[Any]]:
        data, padding = (
            np.frombuffer(raw, "u2").byteswap().tobytes() if swaps_words else raw
            for raw in (group.WaveformData, group.get("WaveformPaddingValue") or b"")
        )
        dtype = order + _SAMPLE_TYPES[kind]
        samples = np.frombuffer(data, dtype, shape[0] * shape[1]).reshape(shape)
        return samples, np.frombuffer(padding, dtype, 1 if padding else 0)

    if not is_big_endian or bits <= 16:
        return decoded("<", is_big_endian and (bits == 16 or group["WaveformData"].VR == "OW"))
    # Writers swap either each word of a wider sample or all of it. The wrong way makes steps of 65,536.
    return min(
        (decoded("<", True), decoded(">", False)),
        key=lambda way: float(np.abs(np.diff(way[0].astype(np.float64), axis=0)).sum()),
    )


def _names(definitions: Any) -> list[str]:
    """A code names its lead, and its meaning is only for display. Labels tell apart leads of one code."""
    sources = [(definition.get("ChannelSourceSequence") or [{}])[0] for definition in definitions]
    coded = [_lead_of(source) for source in sources]
    counts, names = Counter(coded), []
    for definition, source, lead in zip(definitions, sources, coded, strict=True):
        label, meaning = str(definition.get("ChannelLabel") or ""), str(source.get("CodeMeaning") or "")
        if lead and (counts[lead] == 1 or not label):
            names.append(lead)
        else:
            names.append(label or ("" if meaning.casefold().startswith("unspecified") else meaning))
    return with_franks_letters(names)


def _lead_of(source: Any) -> str | None:
    coded = lead_of_code(str(source.get("CodingSchemeDesignator") or ""), str(source.get("CodeValue") or ""))
    spelled = re.fullmatch(r"Lead (\S+)(?: \(.*\))?", str(source.get("CodeMeaning") or ""))
    return coded or (spelled[1] if spelled else None)


def _faults(definition: Any) -> str:
    status = definition.get("ChannelStatus") or ""
    terms = [term.strip().upper() for term in ([status] if isinstance(status, str) else status)]
    return ", ".join(term.lower() for term in terms if term not in _HARMLESS_STATUS)


def _delays(definitions: Any, rate_hz: float) -> list[float]:
    """In samples, after the channel that starts nearest to the group's own time."""
    starts = [
        (float(each.get("ChannelSampleSkew") or 0) or float(each.get("ChannelTimeSkew") or 0) * rate_hz)
        + float(each.get("ChannelOffset") or 0) * rate_hz
        for each in definitions
    ]
    return [round(start - min(starts, key=abs), 6) for start in starts]


def _delayed(values: Floats, delay: float, rate_hz: float) -> Floats:
    """The nearest value fills a moment that the channel lacks, so that this alone does not spoil a lead."""
    at = np.arange(len(values))
    beyond = None if abs(delay) <= _LONGEST_HELD_S * rate_hz else np.nan
    delayed: Floats = np.interp(at - delay, at, values, left=beyond, right=beyond)
    return delayed
