import numpy as np
import pytest

from ecgi_core import InputError
from ecgi_core.io import ReadOptions, read_recording

DIGITAL = np.round(np.sin(np.arange(400) / [[5], [7], [9], [11]]) * [[900], [1200], [-700], [500]])
LEADS = ("I", "II", "V1", "V2")


def write(tmp_path, labels=LEADS, units=(b"uV",) * 4, mark=".", onsets=None, **fields):
    """Four records of 0.2 s, at half a unit a step."""
    signals = [
        (label, "", unit, "-16384", f"16383{mark}5", "-32768", "32767", "", "100", "")
        for label, unit in zip(labels, units, strict=True)
    ]
    records = [part.astype("<i2").tobytes() for part in np.split(DIGITAL, 4, axis=1)]
    if onsets:
        signals.append(("EDF Annotations", "", "", "-1", "1", "-32768", "32767", "", "10", ""))
        times = [f"+{onset}\x14\x14".encode().ljust(20, b"\0") for onset in onsets]
        records = [record + time for record, time in zip(records, times, strict=True)]
    stated = {"patient": "", "recording": "", "date": "09.03.24", "reserved": "", **fields}
    cells = [
        ("0", 8),
        (stated["patient"], 80),
        (stated["recording"], 80),
        (f"{stated['date']}14.05.07{256 * (len(signals) + 1)}", 24),
        (stated["reserved"], 44),
        (f"4       0{mark}2     {len(signals)}", 20),
        *((row[at], width) for at, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)) for row in signals),
    ]
    head = b"".join((cell if isinstance(cell, bytes) else cell.encode()).ljust(n) for cell, n in cells)
    (tmp_path / "r.edf").write_bytes(head + b"".join(records))
    return tmp_path / "r.edf"


def assert_right(path, **options):
    reading = read_recording(path, ReadOptions(**options))
    recording = reading.settled()
    assert (recording.channels, recording.rate_hz, recording.marked_bad) == (LEADS, 500, ())
    np.testing.assert_allclose(recording.signals_mv, DIGITAL / 2000, atol=1e-6)
    return reading


def test_decimal_commas(tmp_path):
    assert "decimal marks" in assert_right(write(tmp_path, mark=",")).notes[0]


def test_a_label_starts_with_its_type(tmp_path):
    assert_right(write(tmp_path, ["ECG I", "EKG II", "ECG  V1", "ecg_V2"]))
    mixed = read_recording(write(tmp_path, ["ECG", "EEG Fpz-Cz", "ECG 2", "EMG chin"]))
    assert mixed.settled().channels == ("ECG", "ECG 2")
    assert len(read_recording(write(tmp_path, [f"EEG {n}" for n in range(4)])).settled().channels) == 4


@pytest.mark.parametrize("unit", [b"\x83\xcaV", b"\xa6\xccV", b"\xe6V", b"\xc2\xb5V", b"uV\0\0\0"])
def test_microvolts_in_any_encoding(tmp_path, unit):
    assert_right(write(tmp_path, units=[unit] * 4))


@pytest.mark.parametrize("units", [[b".V"] * 4, [b"\xef\xbf\xbdV"] * 4, [b"??"] * 4, [b"uV", b"?V"] * 2])
def test_a_garbled_unit_is_asked_for(tmp_path, units):
    with pytest.raises(InputError, match=r"cannot be read.*--unit \(best guess: uV\)"):
        read_recording(path := write(tmp_path, units=units)).settled()
    assert_right(path, unit="uV")


def test_the_flag_helps_where_neither_unit_nor_name_is_known(tmp_path):
    path = write(tmp_path, ["E1", "E2", "E3", "P"], [b"xx"] * 3 + [b"mmHg"])
    with pytest.raises(InputError, match="--unit"):
        read_recording(path)
    signals = read_recording(path, ReadOptions(unit="uV")).settled().signals_mv
    np.testing.assert_allclose(signals, DIGITAL[:3] / 2000, atol=1e-6)


@pytest.mark.parametrize("wrong", [[b"mV"], [b"V"], [b""], [b"nV"], [b"mV"] * 2, [b"mV"] * 3])
def test_mislabelled_leads_are_read_like_their_fellows_and_named(tmp_path, wrong):
    (note,) = assert_right(write(tmp_path, units=([b"uV"] * 4 + wrong)[-4:])).notes
    assert "Read in uV like the other leads" in note
    assert "V2 (" in note


def test_a_huge_channel_with_no_fellows_is_marked_bad(tmp_path):
    reading = read_recording(write(tmp_path, [*LEADS[:3], "AUX"], [b"uV"] * 3 + [b"mV"]))
    assert reading.settled().marked_bad == ("AUX",)
    assert "AUX (500 mV)" in reading.notes[0]


@pytest.mark.parametrize("reserved", ["EDF+D", "EDF+D recorder 2.1", "EDF+Dx", "EDF+C"])
def test_breaks_are_refused_and_rounded_times_are_not(tmp_path, reserved):
    assert_right(write(tmp_path, reserved=reserved, onsets=[0, 0.2, 0.400001, 0.6]))
    with pytest.raises(InputError, match="breaks in time"):
        read_recording(write(tmp_path, reserved=reserved, onsets=[0, 0.2, 9.4, 9.6]))


@pytest.mark.parametrize(
    ("fields", "moment"),
    [
        ({}, "2024-03-09T14:05:07"),
        ({"date": "09.03.91"}, "1991-03-09T14:05:07"),
        ({"date": "09.03.yy", "recording": "Startdate 09-MAR-1979 X X X"}, "1979-03-09T14:05:07"),
        ({"date": "01.01.85"}, ""),
        ({"date": "00.00.00"}, ""),
        ({"recording": "Startdate X X X X"}, ""),
    ],
)
def test_when_it_was_recorded(tmp_path, fields, moment):
    assert read_recording(write(tmp_path, **fields)).settled().recorded_at == moment


@pytest.mark.parametrize(
    ("field", "patient"),
    [("P-7 F 02-MAY-1951 Ada_Probe", "Ada Probe (P-7)"), ("X X X X", ""), ("A sine", "")],
)
def test_the_patient(tmp_path, field, patient):
    assert str(read_recording(write(tmp_path, patient=field)).settled().patient) == patient
