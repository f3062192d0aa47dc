import json

import edfio
import numpy as np
import pydicom
import pytest
import wfdb

import ecgi_core
from benchmarks.cases import median_correlation
from ecgi_core.io.readers import read_electrodes, read_mesh, read_recording
from ecgi_core.io.reading import ReadOptions

REFUSED = {
    "test_edfann.edf": "annotations only",
    "scirun-binary.mat": "SCIRun",
    "cool1-atdr-run1.mat": "--rate",
    "license.txt": "No rows of numbers",
    "3234460_layout.hea": "only lists the signals",
    "s25047-2704-05-04-10-44n.hea": "No channel is an ECG",
}


def test_every_ecg_and_geometry_opens_or_is_refused_with_its_cause(data, ecgi):
    folders = ("edf", "matlab", "map3d", "ecgsim", "dicom-ecg")
    paths = [
        *(path for folder in folders for path in (data / "formats" / folder).iterdir()),
        *(data / "formats/wfdb").rglob("*.hea"),
    ]
    assert len(paths) > 70
    for path in paths:
        code, out, err = ecgi("info", path, "--json")
        if path.name in REFUSED:
            assert code == 2
            assert REFUSED[path.name] in err
        else:
            assert code == 0, err
            assert json.loads(out)["kind"] in ("ecg", "mesh", "electrodes")


@pytest.mark.parametrize(
    "record",
    [
        "03700181",
        "100_3chan",
        "310derive",
        "311derive_3",
        "a103l",
        "binformats",
        "flacformats",
        "mixedsignals",
        "test01_00s_skew",
        "v102s",
        "multi-segment/041s/041s",
        "multi-segment/s25047/s25047-2704-05-04-10-44",
    ],
)
def test_wfdb_values_are_those_of_wfdb_itself(data, record):
    ours = read_recording(data / "formats/wfdb" / record).settled()
    theirs = wfdb.rdrecord(str(data / "formats/wfdb" / record), smooth_frames=False)
    for name, values in zip(ours.channels, ours.signals_mv, strict=True):
        np.testing.assert_allclose(
            values, theirs.e_p_signal[theirs.sig_name.index(name)], rtol=1e-6, atol=1e-6
        )


def test_a_record_without_one_of_its_files_opens_and_says_so(data):
    reading = read_recording(data / "ecg/ptb/s0015lre")
    assert len(reading.settled().channels) == 12
    assert "s0015lre.xyz is missing" in reading.notes[0]


def test_bdf_values_in_mv_without_the_status_channel(data):
    ours, theirs = (
        read_recording(data / "formats/edf/test.bdf").settled(),
        edfio.read_bdf(data / "formats/edf/test.bdf"),
    )
    assert ours.unreferenced
    np.testing.assert_allclose(
        ours.signals_mv, [signal.data / 1000 for signal in theirs.signals[:-1]], rtol=1e-6
    )


def test_a_dicom_ecg_and_its_median_beat(data):
    path = data / "formats/dicom-ecg/waveform_ecg.dcm"
    for index, variable in enumerate((None, "median beat")):
        recording = read_recording(path, ReadOptions(variable=variable)).settled()
        assert recording.channels[:4] == ("I", "II", "III", "aVR")
        np.testing.assert_allclose(
            recording.signals_mv, pydicom.dcmread(path).waveform_array(index).T / 1000, rtol=1e-6
        )


@pytest.mark.parametrize(
    ("file", "axes", "converted"),
    [
        ("ecgsim/thorax.tri", None, "human-normal/torso.ply"),
        ("ecgsim/ventricle.tri", None, "human-normal/heart.ply"),
        ("map3d/daltorso.pts", "LIP", "human-infarct/torso.ply"),
        ("matlab/daltorso.mat", "LIP", "human-infarct/torso.ply"),
        ("matlab/tank771_closed2_outw_struct.mat", None, "tank-sock/torso.ply"),
        ("matlab/25feb97_sock_closed.mat", None, "tank-sock/heart.ply"),
        ("matlab/torso.mat", None, "fine-geometry/torso.ply"),
    ],
)
def test_meshes_are_those_of_the_converted_cases(data, file, axes, converted):
    ours, theirs = (
        read_mesh(data / "formats" / file, ReadOptions(axes=axes)).settled(),
        read_mesh(data / "cases" / converted).settled(),
    )
    np.testing.assert_allclose(ours.vertices_mm, theirs.vertices_mm, atol=0.01)
    assert abs(ours.volume_ml) == pytest.approx(theirs.volume_ml, rel=1e-4)


def test_lead_links_give_the_converted_electrodes(data):
    ours = read_electrodes(data / "formats/map3d/daltorso.leadlinks", ReadOptions(axes="LIP")).settled()
    np.testing.assert_allclose(
        ours.positions_mm, read_electrodes(data / "cases/human-infarct/electrodes.csv").settled().positions_mm
    )


def test_the_open_sock_once_capped_maps_as_well_as_the_closed_one(data):
    case = data / "cases/tank-sock"
    study = ecgi_core.new_study(
        case / "ecg",
        torso=case / "torso.ply",
        heart=data / "formats/map3d/25feb97_sock.pts",
        electrodes=case / "electrodes.csv",
    )
    potentials = ecgi_core.result_arrays(ecgi_core.reconstruct(study, window_ms=(160, 200)))["potentials_mv"]
    with np.load(case / "ecg-truth.npz") as truth:
        assert median_correlation(potentials[:128], truth["potentials_mv"][:, 160:200], 0) >= 0.45


def test_a_study_from_the_original_files_maps_like_the_converted_one(data):
    map3d, ecg = data / "formats/map3d", data / "cases/human-infarct/ecg"
    original = ecgi_core.new_study(
        ecg,
        torso=map3d / "daltorso.pts",
        heart=map3d / "dalepi.fac",
        electrodes=map3d / "daltorso.leadlinks",
        axes="LIP",
    )
    converted = ecgi_core.new_study(
        ecg,
        **{
            role: ecg.with_name(name)
            for role, name in (
                ("torso", "torso.ply"),
                ("heart", "heart.ply"),
                ("electrodes", "electrodes.csv"),
            )
        },
    )
    maps = [
        ecgi_core.result_arrays(ecgi_core.reconstruct(study))["potentials_mv"]
        for study in (original, converted)
    ]
    np.testing.assert_allclose(*maps, atol=1e-3)
