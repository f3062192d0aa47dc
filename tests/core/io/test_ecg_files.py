import struct

import edfio
import h5py
import numpy as np
import pytest
from scipy.io import savemat

from ecgi_core import InputError
from ecgi_core.io.readers import kind_of, read_recording
from ecgi_core.io.reading import ReadOptions
from tests.files import cut_short

TIME_S = np.arange(400) / 500
SIGNALS = np.round(np.sin(2 * np.pi * np.outer([3, 5, 7], TIME_S)) * [[1.5], [-0.4], [0.9]], 3)
NAMES = ("E1", "E2", "E3")
AT_500 = ReadOptions(rate_hz=500)


def assert_reads(path, options=None, names=NAMES, atol=1e-6):
    recording = read_recording(path, options or ReadOptions()).settled()
    assert (kind_of(path), recording.channels, recording.rate_hz) == ("ecg", names, 500)
    np.testing.assert_allclose(recording.signals_mv, SIGNALS, atol=atol)
    return recording


def table(header, columns, delimiter=",", mark="."):
    rows = [
        delimiter.join(f"{value:.10g}".replace(".", mark) for value in row)
        for row in np.column_stack(columns)
    ]
    return "\n".join([header, *rows]) + "\n"


TABLES = {
    "clean": table("time_s,E1_mV,E2_mV,E3_mV", [TIME_S, *SIGNALS]).encode(),
    "european": table(
        "Patient 7;;;\n;;;\nZEIT [ms];E1 (µV);E2 (µV);E3 (µV)",
        [1000 * TIME_S, *1000 * SIGNALS + 1e-4],
        ";",
        ",",
    ).encode("cp1252"),
    "utf-16": table("Time (s)\tE1 [V]\tE2 [V]\tE3 [V]", [TIME_S, *SIGNALS / 1000], "\t")
    .replace("\n", "\r\n\r\n")
    .encode("utf-16"),
    "row of units": table(
        "'Elapsed time','E1','E2','E3'\n'seconds','mV','mV','mV'", [TIME_S, *SIGNALS]
    ).encode("utf-8-sig"),
    "rate in a title": table("Sampling rate: 500 Hz\n,E1,E2,E3", [np.arange(400), *SIGNALS]).encode(),
    "remarks": table("time_s,E1,E2,E3", [TIME_S, *SIGNALS]).replace("\n", ",checked\n").encode(),
    "other channels": table(
        "t,E1,E2,ABP (mmHg),E3", [TIME_S, *SIGNALS[:2], 90 + TIME_S, SIGNALS[2]]
    ).encode(),
    "leads in rows": "\n".join(
        ",".join([name, *map(str, row)])
        for name, row in zip(["time (s)", *NAMES], [TIME_S, *SIGNALS], strict=True)
    ).encode(),
}


@pytest.mark.parametrize("form", TABLES)
def test_tables_as_people_save_them(tmp_path, form):
    (tmp_path / "r.csv").write_bytes(TABLES[form])
    assert_reads(tmp_path / "r.csv")


def test_rounded_times_give_the_round_rate(tmp_path):
    (tmp_path / "r.csv").write_text(table("time (s),E1", [np.round(np.arange(400) / 360, 3), SIGNALS[0]]))
    assert read_recording(tmp_path / "r.csv").settled().rate_hz == 360


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda lines: lines[:100] + lines[101:], "uneven after 0.196"),
        (lambda lines: [*lines[:-1], "0.798,1"], "Line 401 has 2 values for 4 columns"),
        (lambda lines: [*lines[:9], "0.016,1,oops,2", *lines[10:]], "Line 10, column 3"),
        (lambda lines: [lines[0], "about 0,1,1,2", *lines[2:]], "Line 2, column 1"),
        (lambda lines: [line.partition(",")[2] for line in lines], "--rate"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, spoil, message):
    (tmp_path / "r.csv").write_text("\n".join(spoil(TABLES["clean"].decode().splitlines())))
    with pytest.raises(InputError, match=message):
        read_recording(tmp_path / "r.csv").settled()


def test_an_empty_cell_is_a_missing_sample(tmp_path):
    lines = TABLES["clean"].decode().splitlines()
    lines[5] = lines[5].rpartition(",")[0] + ","
    (tmp_path / "r.csv").write_text("\n".join(lines))
    assert np.argwhere(np.isnan(read_recording(tmp_path / "r.csv").settled().signals_mv)).tolist() == [[2, 4]]


@pytest.mark.parametrize(
    "rate", [{"samplefrequency": "500 Hz"}, {"sampleFreq": 500}, {"sampling": 500.0}, {"fs": 500}]
)
@pytest.mark.parametrize(
    "bad", [{"leadinfo": [0, 1, 0]}, {"badLeads": [2]}, {"bad_leads": [False, True, False]}]
)
def test_matlab_structures(tmp_path, rate, bad):
    savemat(tmp_path / "r.mat", {"run7": {"potvals": 1000 * SIGNALS, "unit": "uV", **rate, **bad}})
    assert assert_reads(tmp_path / "r.mat", names=("1", "2", "3")).marked_bad == ("2",)


def test_matlab_7_3(tmp_path):
    with h5py.File(tmp_path / "r.mat", "w", userblock_size=512) as file:
        file["ts/potvals"], file["ts/fs"] = SIGNALS.T, [[500.0]]
        for name, text in {"ts/unit": "mV", **{f"#refs#/{name}": name for name in NAMES}}.items():
            file.create_dataset(name, data=np.array([[ord(letter)] for letter in text], np.uint16)).attrs[
                "MATLAB_class"
            ] = np.bytes_("char")
        file.create_dataset(
            "ts/labels", data=[[file[f"#refs#/{name}"].ref] for name in NAMES], dtype=h5py.ref_dtype
        )
    with (tmp_path / "r.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_reads(tmp_path / "r.mat")


def test_a_set_that_says_mv_and_holds_uv_is_not_believed(tmp_path):
    savemat(tmp_path / "r.mat", {"ts": {"potvals": 1000 * SIGNALS, "unit": "mV", "fs": 500}})
    with pytest.raises(InputError, match=r"--unit \(best guess: uV\)"):
        read_recording(tmp_path / "r.mat").settled()
    assert_reads(tmp_path / "r.mat", ReadOptions(unit="uV"), ("1", "2", "3"))


def test_several_matrices_are_put_to_the_user(tmp_path):
    savemat(tmp_path / "r.mat", {"before": SIGNALS[::-1], "after": SIGNALS.T})
    with pytest.raises(InputError, match="--variable"):
        read_recording(tmp_path / "r.mat", AT_500).settled()
    assert_reads(tmp_path / "r.mat", ReadOptions(rate_hz=500, variable="after"), ("1", "2", "3"))


@pytest.mark.parametrize("lay_out", [np.asarray, np.transpose])
def test_more_leads_than_samples_are_told_by_smoothness(tmp_path, example, lay_out):
    signals = example.recording.signals_mv[:, 90:190]
    np.save(tmp_path / "r.npy", lay_out(signals))
    reading = read_recording(tmp_path / "r.npy", AT_500)
    np.testing.assert_array_equal(reading.settled().signals_mv, signals)
    assert "(--orientation)" in reading.notes[0]


def test_an_orientation_that_cannot_be_told_is_asked_for(tmp_path):
    np.save(tmp_path / "r.npy", np.random.default_rng(0).normal(size=(50, 60)))
    with pytest.raises(InputError, match="--orientation"):
        read_recording(tmp_path / "r.npy", AT_500).settled()
    assert (
        read_recording(tmp_path / "r.npy", ReadOptions(rate_hz=500, orientation="columns"))
        .settled()
        .sample_count
        == 50
    )


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "r.npy", np.array([{}]))
    with pytest.raises(InputError, match="Python objects"):
        read_recording(tmp_path / "r.npy")


def write_edf(path):
    signals = [
        edfio.EdfSignal(1000 * lead, 500, label=name, physical_dimension="uV")
        for name, lead in zip(NAMES, SIGNALS, strict=True)
    ]
    edfio.Edf(signals, data_record_duration=0.2, annotations=[edfio.EdfAnnotation(0, None, "start")]).write(
        path
    )


def test_edf_with_a_micro_sign_no_record_count_and_a_dead_channel(tmp_path):
    write_edf(path := tmp_path / "r.edf")
    raw = bytearray(path.read_bytes().replace(b"uV      ", "µV      ".encode("latin-1")))
    raw[236:244] = b"-1      "
    path.write_bytes(raw)
    assert_reads(path, atol=1e-4)
    digital_maximum = 256 + 4 * (16 + 80 + 8 + 8 + 8 + 8)
    raw[digital_maximum : digital_maximum + 8] = b"-32768  "
    path.write_bytes(raw)
    assert np.ptp(read_recording(path).settled().signals_mv, axis=1) == pytest.approx([0, 0.8, 1.8], abs=1e-3)


WRITERS = {
    "r.edf": write_edf,
    "r.mat": lambda path: savemat(path, {"potvals": SIGNALS}),
    "r.npy": lambda path: np.save(path, SIGNALS),
    "r.npz": lambda path: np.savez(path, potvals=SIGNALS),
    "r.refECG": lambda path: path.write_bytes(
        struct.pack("<ii", *SIGNALS.shape) + SIGNALS.astype("<f4").tobytes()
    ),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("share", [0.02, 0.6, 0.98])
def test_a_whole_file_is_read_and_a_truncated_one_refused(tmp_path, name, share):
    WRITERS[name](tmp_path / name)
    np.testing.assert_allclose(
        read_recording(tmp_path / name, AT_500).settled().signals_mv, SIGNALS, atol=1e-4
    )
    cut_short(tmp_path / name, share)
    with pytest.raises(InputError, match="cut short"):
        read_recording(tmp_path / name, AT_500)
