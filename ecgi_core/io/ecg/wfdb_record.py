"""WFDB records: one or several signal files, in one or several segments."""

import shutil
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path, PureWindowsPath

import numpy as np

from ecgi_core.io.ecg.channels import assemble_recording
from ecgi_core.io.ecg.raw_channel import RawChannel
from ecgi_core.io.ecg.wfdb_header import Header, SignalLine, read_header
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.io.units import millivolts_per
from ecgi_core.model import Indices, InputError, Recording, check_signals, listed

_STORED_BITS = {8: 8, 16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 32 / 3, 311: 32 / 3}
# The lowest value of each format marks a missing sample. Format 8 holds differences and has no such mark.
_SAMPLE_BITS = {**_STORED_BITS, 8: 64, 310: 10, 311: 10, 508: 8, 516: 16, 524: 24}
_PLAIN_TYPES = {16: "<i2", 32: "<i4", 61: ">i2"}
_DEFAULT_GAIN, _DEFAULT_UNIT = 200.0, "mV"
_DEFAULT_RATE_HZ = 250.0


def read_wfdb(path: Path, options: ReadOptions, remarks: Remarks) -> Recording:
    """`path` is the header."""
    header = read_header(path, remarks)
    if header.frame_rate_hz is None:
        header = replace(header, frame_rate_hz=options.rate_hz or _DEFAULT_RATE_HZ)
        if options.rate_hz is None:
            reason = f"No rate is stated, which in WFDB means {_DEFAULT_RATE_HZ:g} Hz."
            remarks.doubt("rate_hz", f"{_DEFAULT_RATE_HZ:g}", reason, blocks=False)
    read = _read_segments if header.segments else _read_signals
    recording = assemble_recording(read(header, path.parent, remarks), options, remarks, calibrated=True)
    return replace(recording, patient=header.patient, recorded_at=header.recorded_at)


def _beside_header(folder: Path, name: str) -> Path:
    """A header may name the folder that the record was once in; its files lie beside it."""
    return folder / PureWindowsPath(name).name


def _read_signals(header: Header, folder: Path, remarks: Remarks) -> list[RawChannel]:
    channels, missing = [], {}
    numbered = [replace(line, name=line.name or str(number)) for number, line in enumerate(header.signals, 1)]
    for file_name, group in groupby(numbered, lambda line: line.file_name):
        lines, path = list(group), _beside_header(folder, file_name)
        if not path.is_file():
            missing[path.name] = [line.name for line in lines]
            continue
        samples = _read_digital(path, lines, header.frame_count)
        _compare_checksums(path, lines, samples, remarks)
        for line, digital in zip(lines, samples, strict=True):
            if not line.gain:
                remarks.note("Some signals are not calibrated: WFDB's default of 200 steps a unit was used.")
            values = (digital - np.float64(line.baseline)) / (line.gain or _DEFAULT_GAIN)
            values[digital == -(2 ** (int(_SAMPLE_BITS[line.format]) - 1))] = np.nan
            rate = header.frame_rate_hz and header.frame_rate_hz * line.per_frame
            channels.append(
                RawChannel(line.name, values.astype(np.float32), line.unit or _DEFAULT_UNIT, rate)
            )
    if set(missing) == {"~"} and not channels:
        raise InputError(
            "This header only lists the signals of a record in segments. Open the record's own header."
        )
    if missing and not channels:
        raise InputError(f"Its signal file {listed(list(missing))} is missing. Keep it beside the header.")
    for name, lost in missing.items():
        remarks.note(f"The signal file {name} is missing, so these channels were not read: {listed(lost)}.")
    if len({round(len(channel.values) / (channel.rate_hz or 1), 6) for channel in channels}) > 1:
        raise InputError("Its signal files differ in length. One may be cut short.")
    return channels


def _compare_checksums(
    path: Path, lines: Sequence[SignalLine], samples: Sequence[Indices], remarks: Remarks
) -> None:
    """Writers that do not care put 0, and a skewed signal is summed before its shift."""
    checked = [
        (line, digital)
        for line, digital in zip(lines, samples, strict=True)
        if line.checksum and not line.skew
    ]
    wrong = [
        (line, digital)
        for line, digital in checked
        if (int(digital.sum(dtype=np.int64)) - (line.checksum or 0)) % 2**16
    ]
    # A record that was merely shortened keeps its first values.
    if sum(line.initial not in (0, digital[0]) for line, digital in wrong) > max(1, len(lines) / 2):
        raise InputError(
            f"The signal file {path.name} is not the one that the header describes: "
            "its first values and checksums differ."
        )
    if wrong:
        remarks.note(
            f"The header's checksums do not fit {listed([line.name for line, _ in wrong])}: "
            "the record was edited or is damaged."
        )


def _read_digital(path: Path, lines: Sequence[SignalLine], frame_count: int | None) -> Sequence[Indices]:
    first = lines[0]
    if first.format not in _SAMPLE_BITS or any(line.format != first.format for line in lines):
        raise InputError(f"The storage format of {path.name} ({first.format}) is not one of WFDB's.")
    if first.format in _STORED_BITS:
        frame_bits = _STORED_BITS[first.format] * sum(line.per_frame for line in lines)
        present = max(0, int(8 * (path.stat().st_size - first.byte_offset) / frame_bits + 1e-6))
        if present < (frame_count or 1):
            promised = (
                f"of the {frame_count:,} samples that the header promises" if frame_count else "samples"
            )
            raise InputError(f"The signal file {path.name} is cut short: it holds {present:,} {promised}.")
        frame_count = frame_count or present
        check_signals(len(lines), max((frame_count + line.skew) * line.per_frame for line in lines))
        if first.format in _PLAIN_TYPES and all(line.per_frame == 1 and not line.skew for line in lines):
            flat = np.fromfile(
                path, _PLAIN_TYPES[first.format], frame_count * len(lines), offset=first.byte_offset
            )
            return list(_transposed(flat.reshape(frame_count, -1)))
    elif frame_count is None:
        raise InputError(f"The header does not state the length of {path.name}, which is compressed.")
    return _decode_with_wfdb(path, lines, frame_count)


def _transposed(frames: Indices) -> Indices:
    """In slabs, which is several times faster than one strided copy."""
    channels = np.empty(frames.shape[::-1], dtype=frames.dtype)
    for start in range(0, len(frames), 256):
        channels[:, start : start + 256] = frames[start : start + 256].T
    return channels


def _decode_with_wfdb(path: Path, lines: Sequence[SignalLine], frame_count: int | None) -> Sequence[Indices]:
    """wfdb unpacks the samples under a plain header of ours, so it sees no odd name, and no URL."""
    import wfdb

    text = f"plain {len(lines)} 1000 {frame_count or ''}\n" + "".join(
        f"plain.dat {line.format}x{line.per_frame}:{line.skew}+{line.byte_offset} 1 0 0 "
        f"{line.initial} 0 0 s{number}\n"
        for number, line in enumerate(lines)
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plain.hea").write_text(text, encoding="ascii")
        shutil.copyfile(path, Path(folder, "plain.dat"))
        try:
            record = wfdb.rdrecord(
                str(Path(folder, "plain")), physical=False, smooth_frames=False, return_res=32
            )
        except Exception as error:
            raise InputError(f"The signal file {path.name} is damaged or cut short.", repr(error)) from error
    return list(record.e_d_signal)


def _read_segments(header: Header, folder: Path, remarks: Remarks) -> list[RawChannel]:
    """Each segment's channels joined by name, with NaN where a segment lacks one."""
    if not header.frame_rate_hz:
        raise InputError("A record in segments must state its sampling rate.")
    total = sum(length for _, length in header.segments)
    parts: dict[tuple[str, int], list[tuple[int, int, RawChannel]]] = defaultdict(list)
    start = 0
    for name, length in header.segments:
        if name != "~" and length > 0:
            path = _beside_header(folder, f"{name}.hea")
            if not path.is_file():
                raise InputError(f"The header of its segment {name} is missing.")
            segment = read_header(path, remarks)
            if segment.frame_rate_hz and not np.isclose(segment.frame_rate_hz, header.frame_rate_hz):
                raise InputError(
                    f"Its segment {name} is sampled at {segment.frame_rate_hz:g} Hz, "
                    f"and the record at {header.frame_rate_hz:g} Hz."
                )
            segment = replace(segment, frame_rate_hz=header.frame_rate_hz, frame_count=length)
            check_signals(
                len(segment.signals), total * max((line.per_frame for line in segment.signals), default=1)
            )
            channels = _read_signals(segment, folder, remarks)
            for position, channel in enumerate(channels):
                key = (channel.name, sum(other.name == channel.name for other in channels[:position]))
                parts[key].append((start, len(channel.values) // length, channel))
        start += length
    check_signals(len(parts), total * max((each[0][1] for each in parts.values()), default=1))
    remarks.note(f"Joined from {len(header.segments)} segments.")
    return [_joined(each, total) for each in parts.values()]


def _joined(parts: list[tuple[int, int, RawChannel]], frame_count: int) -> RawChannel:
    """Each part comes with its first frame, and its samples a frame."""
    _, per_frame, first = parts[0]
    values = np.full(frame_count * per_frame, np.nan, dtype=np.float32)
    for start, _, part in parts:
        if part.rate_hz != first.rate_hz:
            raise InputError(f"The channel {part.name} changes its rate between segments.")
        scale = (millivolts_per(part.unit or "") or 1) / (millivolts_per(first.unit or "") or 1)
        values[start * per_frame :][: len(part.values)] = scale * part.values
    return replace(first, values=values)
