"""EDF and BDF."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.ecg.channels import RawChannel, assemble_recording
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.model import CHANNELS, SAMPLES, InputError, Patient, Recording

_FIXED_HEADER_BYTES = 256
_BYTES_BEFORE_SAMPLE_COUNTS = 216


def read_edf(path: Path, options: ReadOptions, remarks: Remarks) -> Recording:
    import edfio

    try:
        is_bdf = _check_length(path, remarks)
        with warnings.catch_warnings(action="ignore"):
            file = (
                edfio.read_bdf(path, header_encoding="latin-1")
                if is_bdf
                else edfio.read_edf(path, lazy_load_data=False, header_encoding="latin-1")
            )
            if file.reserved.endswith("+D") and not file.is_continuous:
                raise InputError(
                    "The recording has breaks in time (EDF+D). Export one continuous part of it."
                )
            channels = [_channel(signal) for signal in file.signals]
    except (ValueError, IndexError, ZeroDivisionError, OverflowError) as error:
        raise InputError(
            "This is not an EDF or BDF file, or its header is damaged or cut short.", repr(error)
        ) from error
    if not channels:
        raise InputError("The file holds annotations only, and no signals.")
    recording = replace(
        assemble_recording(channels, options, remarks, calibrated=True), patient=_patient(file)
    )
    if is_bdf and file.reserved.startswith("24BIT") and len(recording.channels) > 2:
        remarks.note(
            "BioSemi records with no reference: the beat is taken against the mean of the good leads."
        )
        return replace(recording, unreferenced=True)
    return recording


def _check_length(path: Path, remarks: Remarks) -> bool:
    """Gives whether it is BDF, whatever its suffix. edfio would read a short file with only a warning."""
    with path.open("rb") as file:
        head = file.read(_FIXED_HEADER_BYTES)
        is_bdf, promised, signals = head[:1] == b"\xff", int(head[236:244]), int(head[252:256])
        CHANNELS.check(signals)
        file.seek(_FIXED_HEADER_BYTES + _BYTES_BEFORE_SAMPLE_COUNTS * max(signals, 0))
        counts = [int(file.read(8)) for _ in range(signals)]
    if min(counts) < 0 or int(head[184:192]) != _FIXED_HEADER_BYTES * (signals + 1):
        raise ValueError("a negative count of samples, or a header of the wrong length")
    record_bytes = (3 if is_bdf else 2) * sum(counts)
    present = max(0, (path.stat().st_size - _FIXED_HEADER_BYTES * (signals + 1)) // record_bytes)
    SAMPLES.check(max(promised, present), sum(counts))
    if present < max(promised, 1):
        raise InputError(f"The file is cut short: it holds {present:,} of {max(promised, 1):,} data records.")
    if promised != present:
        remarks.note(
            f"The header does not give the recording's true length; all {present:,} data records were read."
        )
    return is_bdf


def _patient(file: Any) -> Patient:
    """EDF+ gives code, sex, birth date and name, with X for unknown. Plain EDF's free text tells nothing
    sure.
    """
    fields = _as_written(file.local_patient_identification).split() if "+" in file.reserved else []
    code, name = (
        field.replace("_", " ") if field != "X" else "" for field in [*fields, "X", "X", "X", "X"][:4:3]
    )
    return Patient(name, code)


def _as_written(text: str) -> str:
    """Headers should be ASCII, but hold µ in Latin-1 or UTF-8."""
    try:
        return text.encode("latin-1").decode("utf-8")
    except UnicodeError:
        return text


def _channel(signal: Any) -> RawChannel:
    digital_range = signal.digital_max - signal.digital_min
    # A dead channel has equal limits, and comes out flat.
    step = (signal.physical_max - signal.physical_min) / digital_range if digital_range else 0.0
    values = (signal.digital - np.float64(signal.digital_min)) * step + signal.physical_min
    unit = _as_written(signal.physical_dimension) or None
    return RawChannel(_as_written(signal.label), values.astype(np.float32), unit, signal.sampling_frequency)
