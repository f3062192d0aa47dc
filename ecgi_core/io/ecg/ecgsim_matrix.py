"""ECGSIM's binary matrices: two little-endian int32 (rows, columns), then float32 by rows."""

import struct
from pathlib import Path

import numpy as np

from ecgi_core.io.ecg.channels import assemble_recording
from ecgi_core.io.ecg.matrices import ROWS, leads_by_samples
from ecgi_core.io.ecg.raw_channel import RawChannel
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.io.shapes.raw_geometry import numbered
from ecgi_core.model import SAMPLES, Floats, InputError, Recording

_RATE_HZ = 1000.0
_TWELVE_LEADS = ("I", "II", "III", "V1", "V2", "V3", "V4", "V5", "V6", "aVR", "aVL", "aVF")


def _shape(path: Path) -> tuple[int, int]:
    with path.open("rb") as file:
        rows, columns = struct.unpack("<ii", file.read(8).ljust(8, b"\0"))
    return rows, columns


def is_ecgsim_matrix(path: Path) -> bool:
    rows, columns = _shape(path)
    return rows > 0 and columns > 0 and path.stat().st_size == 8 + 4 * rows * columns


def read_ecgsim_matrix(path: Path, options: ReadOptions, remarks: Remarks) -> Recording:
    rows, columns = _shape(path)
    if not is_ecgsim_matrix(path):
        raise InputError(
            f"It is cut short, or not an ECGSIM matrix: its size does not fit {rows:,} × {columns:,} values."
        )
    SAMPLES.check(rows, columns)
    leads = leads_by_samples(
        np.fromfile(path, "<f4", offset=8).reshape(rows, columns), options, remarks, ROWS
    )
    names = numbered(len(leads))
    if _is_twelve_lead(leads):
        names = _TWELVE_LEADS
        remarks.note("The rows are named as the twelve standard leads, whose identities they obey.")
    if options.rate_hz is None:
        remarks.doubt(
            "rate_hz", f"{_RATE_HZ:g}", f"No rate is stated: taken as ECGSIM's {_RATE_HZ:g} Hz.", blocks=False
        )
    channels = [
        RawChannel(name, lead, None, options.rate_hz or _RATE_HZ)
        for name, lead in zip(names, leads, strict=True)
    ]
    return assemble_recording(channels, options, remarks)


def _is_twelve_lead(leads: Floats) -> bool:
    if len(leads) != len(_TWELVE_LEADS) or not np.isfinite(leads).all():
        return False
    one, two = leads[:2].astype(np.float64)
    derived = [two - one, -(one + two) / 2, one - two / 2, two - one / 2]
    return bool(np.abs(leads[[2, 9, 10, 11]] - derived).max() < 0.01 * np.abs(leads[:2]).max())
