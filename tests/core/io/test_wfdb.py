import numpy as np
import pytest
import wfdb

from ecgi_core import InputError
from ecgi_core.io.readers import read_recording
from ecgi_core.io.reading import ReadOptions
from tests.files import cut_short, write_wfdb

SIGNALS = np.round(np.sin(np.arange(400) / [[7], [11]]) * [[1.5], [-0.4]], 3)


@pytest.mark.parametrize(
    ("gain", "encoding"),
    [
        ("1/µV", "utf-8"),
        ("1/μV", "utf-8"),
        ("1/µV", "cp1252"),
        ("1/uV", "utf-16"),
        ("1e6/V", "ascii"),
        ("1000", "ascii"),
    ],
)
def test_units_are_converted_however_they_are_spelled(tmp_path, gain, encoding):
    path = write_wfdb(tmp_path / "r.hea", ["A", "B"], SIGNALS, gain=gain, encoding=encoding)
    np.testing.assert_allclose(read_recording(path).settled().signals_mv, SIGNALS, atol=1e-6)


@pytest.mark.parametrize("name", ["a.b.hea", "a.b", "a.b.dat"])
def test_a_record_with_dots_is_found_by_any_of_its_names(tmp_path, name):
    write_wfdb(tmp_path / "a.b.hea", ["A", "B"], SIGNALS)
    assert read_recording(tmp_path / name).settled().channels == ("A", "B")


def test_odd_headers_are_read(tmp_path):
    path = write_wfdb(tmp_path / "r.hea", ["ECG", "ECG"], SIGNALS)
    path.write_text(
        path.read_text()
        .replace("r 2 1000 400", "old/r 2 1000 400 25:61:00 1989")
        .replace("r.dat", "old/r.dat")
    )
    assert read_recording(path).settled().channels == ("ECG", "ECG #2")


def test_invalid_samples_become_nan_with_a_note(tmp_path):
    signals = SIGNALS.copy()
    signals[1, 5] = np.nan
    reading = read_recording(write_wfdb(tmp_path / "r.hea", ["A", "B"], signals))
    np.testing.assert_allclose(reading.settled().signals_mv, signals, atol=1e-6)
    assert reading.notes == ("Samples are missing in 1 channel: B.",)


@pytest.mark.parametrize("storage", ["212", "80", "24", "32", "516"])
def test_packed_formats_are_read_and_refused_when_short(tmp_path, storage):
    wfdb.wrsamp("r", 500, ["mV"] * 2, ["A", "B"], SIGNALS.T, fmt=[storage] * 2, write_dir=str(tmp_path))
    np.testing.assert_allclose(read_recording(tmp_path / "r").settled().signals_mv, SIGNALS, atol=0.01)
    cut_short(tmp_path / "r.dat")
    with pytest.raises(InputError, match="cut short"):
        read_recording(tmp_path / "r")


def test_a_missing_rate_is_250_hz_unless_given_and_a_stated_one_kept(tmp_path):
    path = write_wfdb(tmp_path / "r.hea", ["A", "B"], SIGNALS)
    reading = read_recording(path, ReadOptions(rate_hz=250))
    assert reading.settled().rate_hz == 1000
    assert "own rate (1000 Hz) was used" in reading.notes[0]
    path.write_text(path.read_text().replace("r 2 1000 400", "r 2"))
    reading = read_recording(path)
    assert reading.settled().rate_hz == 250
    assert reading.notes == ("No rate is stated, which in WFDB means 250 Hz (--rate).",)
    assert read_recording(path, ReadOptions(rate_hz=360)).settled().rate_hz == 360


@pytest.mark.parametrize(
    ("base", "moment"),
    [
        ("8:26:04.5 03/10/1994", "1994-10-03T08:26:04"),
        ("25:61:00 03/10/1994", "1994-10-03"),
        ("8:26:04", ""),
        ("8:26:04 00/00/0000", ""),
        ("8:26:04 04/05/2704", ""),
    ],
)
def test_the_base_date_and_the_patient(tmp_path, base, moment):
    path = write_wfdb(tmp_path / "r.hea", ["A", "B"], SIGNALS)
    comments = "# Patient name: Ada Probe\n#<patient id>: 0071\n# Patient position: supine\n"
    path.write_text(path.read_text().replace("1000 400", f"1000 400 {base}") + comments)
    recording = read_recording(path).settled()
    assert (recording.recorded_at, str(recording.patient)) == (moment, "Ada Probe (0071)")


def test_a_segment_at_another_rate_is_refused(tmp_path):
    write_wfdb(tmp_path / "a.hea", ["A", "B"], SIGNALS, rate_hz=500)
    (tmp_path / "r.hea").write_text("r/2 2 1000 800\na 400\na 400\n")
    with pytest.raises(InputError, match="segment a is sampled at 500 Hz"):
        read_recording(tmp_path / "r.hea")


def test_an_absurd_amplitude_is_noted_and_can_be_overruled(tmp_path):
    path = write_wfdb(tmp_path / "r.hea", ["A", "B"], SIGNALS, gain="1/mV")
    assert "not an ECG's amplitude" in read_recording(path).notes[0]
    np.testing.assert_allclose(
        read_recording(path, ReadOptions(unit="uV")).settled().signals_mv, SIGNALS, atol=1e-6
    )


def test_another_records_signal_file_is_refused_and_an_edited_one_noted(tmp_path):
    for name, signals in (("r", SIGNALS[:, 5:]), ("other", SIGNALS[:, 2:])):
        wfdb.wrsamp(name, 500, ["mV"] * 2, ["A", "B"], signals.T, fmt=["16"] * 2, write_dir=str(tmp_path))
    (tmp_path / "r.dat").write_bytes((tmp_path / "r.dat").read_bytes()[:-2] + b"\1\1")
    assert "checksums do not fit B" in read_recording(tmp_path / "r").notes[0]
    (tmp_path / "other.dat").replace(tmp_path / "r.dat")
    with pytest.raises(InputError, match="not the one that the header describes"):
        read_recording(tmp_path / "r")
