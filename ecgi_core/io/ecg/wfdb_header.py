"""WFDB headers.

Parsed here because wfdb drops non-ASCII bytes, which turns µV into V, and rejects dots in record names
and dates that it does not expect.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ecgi_core.io.containers.text import read_lines
from ecgi_core.io.ecg.provenance import iso_moment, patient_in
from ecgi_core.io.reading import Remarks
from ecgi_core.model import CHANNELS, InputError, Patient, check_signals

_FORMAT = re.compile(r"(\d+)(?:x([1-9]\d*))?(?::(\d+))?(?:\+(\d+))?")
_GAIN = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?:\(([-+]?\d+)\))?(?:/(.*))?")
_INTEGER = re.compile(r"[-+]?\d+")


@dataclass(frozen=True)
class SignalLine:
    file_name: str
    format: int
    per_frame: int
    skew: int
    byte_offset: int
    gain: float
    """Steps a unit; 0 when the signal is not calibrated."""
    baseline: int
    unit: str | None
    initial: int
    checksum: int | None
    name: str


@dataclass(frozen=True)
class Header:
    """A record has either signals or segments (name and frame count)."""

    frame_rate_hz: float | None
    frame_count: int | None
    signals: tuple[SignalLine, ...] = ()
    segments: tuple[tuple[str, int], ...] = ()
    recorded_at: str = ""
    patient: Patient = field(default_factory=Patient)


def read_header(path: Path, remarks: Remarks) -> Header:
    texts = read_lines(path, remarks)
    lines = [
        (number, line.split())
        for number, line in enumerate(texts, 1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    if not lines:
        raise InputError("The header is empty.")
    number, record = lines[0]
    try:
        segmented = re.fullmatch(r".+/(\d+)", record[0]) if len(lines) > 1 and len(lines[1][1]) == 2 else None
        expected = int(segmented[1] if segmented else record[1])
        rate = float(re.split(r"[/(]", record[2])[0]) if len(record) > 2 else None
        frames = int(record[3]) if len(record) > 3 else 0
        if min(expected, frames) < 0:
            raise ValueError("negative count")
        CHANNELS.check(0 if segmented else expected)
        if len(lines) - 1 != expected:
            raise InputError(
                f"The header promises {expected} {'segments' if segmented else 'signals'} and lists "
                f"{len(lines) - 1}. It may be cut short."
            )
        signals, segments = [], []
        for number, fields in lines[1:]:  # noqa: B007 (the error below names the line)
            if segmented:
                segments.append((fields[0], int(fields[1])))
                if segments[-1][1] < 0:
                    raise ValueError("negative length")
            else:
                signals.append(_signal_line(fields))
    except (ValueError, IndexError) as error:
        raise InputError(f"Line {number} is not a valid line of a WFDB header.", str(error)) from error
    longest = max(((frames + line.skew) * line.per_frame for line in signals), default=0)
    check_signals(len(signals), longest)
    patient = patient_in(text for text in texts if text.lstrip().startswith("#"))
    return Header(rate, frames or None, tuple(signals), tuple(segments), _base_moment(record[4:]), patient)


def _base_moment(fields: list[str]) -> str:
    """From the base time and date, as in '8:26:04.5 26/10/1994'."""
    day = re.fullmatch(r"(\d\d?)/(\d\d?)/(\d{4})", fields[1]) if len(fields) > 1 else None
    if day is None:
        return ""
    clock = re.fullmatch(r"(\d\d?):(\d\d?):(\d\d?)(?:\.\d*)?", fields[0])
    return iso_moment(list(map(int, day.groups()))[::-1], list(map(int, clock.groups())) if clock else ())


def names_signal_file(header: Path, file_name: str) -> bool:
    return any(line.split()[:1] == [file_name.encode()] for line in header.read_bytes().splitlines()[1:])


def _signal_line(fields: list[str]) -> SignalLine:
    storage = _FORMAT.fullmatch(fields[1])
    gain = _GAIN.fullmatch(fields[2] if len(fields) > 2 else "0")
    if storage is None or gain is None:
        raise ValueError("the format or the gain is malformed")
    # Resolution, zero, first value, checksum and block size, as far as they are given.
    numbers: list[int] = []
    while (
        len(numbers) < 5 and 3 + len(numbers) < len(fields) and _INTEGER.fullmatch(fields[3 + len(numbers)])
    ):
        numbers.append(int(fields[3 + len(numbers)]))
    if any(abs(number) > 2**32 for number in (*numbers[:3], int(gain[2] or 0))):
        raise ValueError("a value is beyond any sample's range")
    zero = numbers[1] if len(numbers) > 1 else 0
    return SignalLine(
        file_name=fields[0],
        format=int(storage[1]),
        per_frame=int(storage[2] or 1),
        skew=int(storage[3] or 0),
        byte_offset=int(storage[4] or 0),
        gain=float(gain[1]),
        baseline=int(gain[2]) if gain[2] else zero,
        unit=gain[3] or None,
        initial=numbers[2] if len(numbers) > 2 else zero,
        checksum=numbers[3] if len(numbers) > 3 else None,
        name=" ".join(fields[3 + len(numbers) :]),
    )
