"""EDF and BDF."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.ecg.channels import assemble_recording
from ecgi_core.io.ecg.edf_header import as_written, check_continuous, read_mended
from ecgi_core.io.ecg.raw_channel import RawChannel
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.io.units import millivolts_per
from ecgi_core.model import InputError, Recording

_ECG_TYPE = re.compile(r"E[CK]G(?![a-z])[\s_:]*", re.IGNORECASE)
_OTHER_TYPES = re.compile(r"(EEG|EOG|ERG|EMG|MEG|MCG|EP|Light|Sound)(?![a-z])", re.IGNORECASE)
_UNIT_ENCODINGS = ("shift_jis", "gbk", "euc_kr", "big5", "cp437", "cp1251")


def read_edf(path: Path, options: ReadOptions, remarks: Remarks) -> Recording:
    import edfio

    try:
        raw, header = read_mended(path, remarks)
        check_continuous(raw, header)
        with warnings.catch_warnings(action="ignore"):
            read = edfio.read_bdf if header.is_bdf else edfio.read_edf
            channels = _typed([_channel(signal) for signal in read(raw, header_encoding="latin-1").signals])
    except (ValueError, IndexError, ZeroDivisionError, OverflowError) as error:
        raise InputError(
            "This is not an EDF or BDF file, or its header is damaged or cut short.", repr(error)
        ) from error
    if not channels:
        raise InputError("The file holds annotations only, and no signals.")
    recording = assemble_recording(channels, options, remarks, calibrated=True)
    recording = replace(recording, patient=header.patient, recorded_at=header.recorded_at)
    if header.is_bdf and header.reserved.startswith("24BIT") and len(recording.channels) > 2:
        remarks.note(
            "BioSemi records with no reference: the beat is taken against the mean of the good leads."
        )
        return replace(recording, unreferenced=True)
    return recording


def _typed(channels: list[RawChannel]) -> list[RawChannel]:
    """EDF+ starts a label with the signal's type, as in 'ECG V1'.

    Other types count only beside an ECG, since an EEG amplifier calls whatever it records EEG.
    """
    if not any(_ECG_TYPE.match(channel.name) for channel in channels):
        return channels
    return [
        replace(channel, name=_lead(channel.name), other_signal=bool(_OTHER_TYPES.match(channel.name)))
        for channel in channels
    ]


def _lead(label: str) -> str:
    found = re.fullmatch(r"E[CK]G[\s_:]+(?:lead\s+)?(-?[^\W\d].*)", label, re.IGNORECASE)
    return found[1] if found else label


def _unit(field: str) -> str | None:
    """In whichever encoding makes it a voltage."""
    spellings = (field.encode("latin-1").decode(encoding, "replace") for encoding in _UNIT_ENCODINGS)
    written = as_written(field)
    return next(filter(millivolts_per, (written, *spellings)), written) or None


def _channel(signal: Any) -> RawChannel:
    digital_range = signal.digital_max - signal.digital_min
    # A dead channel has equal limits, and comes out flat.
    step = (signal.physical_max - signal.physical_min) / digital_range if digital_range else 0.0
    values = (signal.digital - np.float64(signal.digital_min)) * step + signal.physical_min
    unit = _unit(signal.physical_dimension)
    return RawChannel(as_written(signal.label), values.astype(np.float32), unit, signal.sampling_frequency)
