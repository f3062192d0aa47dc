"""Inputs that may not belong together, and leads that need no electrode."""

import zipfile
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import savemat

import ecgi_core
from ecgi_core import InputError, Study
from ecgi_core.intake import with_files
from ecgi_core.io import NO_OPTIONS, UnsettledError
from ecgi_core.model import SIGNALS, Patient, Recording, Scan
from ecgi_core.study import BeatMap, doubtful_joins
from tests import scans
from tests.files import write_electrodes

ADA, EVE = Patient("Phantom Ada", "P1"), Patient("Other Eve", "P2")


def study_of(ecg=None, scan=None):
    recording = ecg and Recording(("E1",), 1000, np.zeros((1, 50)), patient=ecg)
    volume = scan and Scan(np.zeros((2, 2, 2)), np.zeros(3), np.ones(3), patient=scan)
    return Study(scan=volume).with_map(recording=recording)


def outline(folder, role, patient, frame_uid=scans.FRAME_UID):
    rings = {
        "heart": scans.rings(scans.HEART_CENTRE_MM, scans.HEART_RADII_MM, range(-45, 46, 5)),
        "torso": scans.rings(np.zeros(3), scans.TRUNK_RADII_MM, range(-150, 151, 30)),
    }
    path = scans.write_structure_set(
        folder / role, {role: rings[role]}, frame_uid, PatientName=patient.name, PatientID=patient.id
    )
    return {role: (path, NO_OPTIONS)}


@pytest.mark.parametrize(
    ("ecg", "words"),
    [
        (Patient("ADA PHÄNTOM"), None),
        (Patient("Married Ada", "p1"), None),
        (Patient("Other Eve", "P1"), "but the ECG is of Other Eve (P1)"),
        (Patient("Phantom Ada", "P2"), "but the ECG is of Phantom Ada (P2)"),
        (Patient("Phantom Eve"), "but the ECG is of Phantom Eve"),
        (Patient(), "takes the scan's: Phantom Ada (P1)"),
    ],
)
def test_an_ecg_against_a_scan(ecg, words):
    assert [words in doubt for doubt in doubtful_joins(study_of(ecg, ADA))] == [True] * bool(words)


def test_the_ecgs_of_two_maps():
    maps = (study_of(ADA).map, BeatMap("Map 2", 1, study_of(EVE).recording))
    assert doubtful_joins(Study(maps=maps)) == [
        "The ECG of one map is of Phantom Ada (P1), but the ECG of another is of Other Eve (P2)."
    ]


def test_a_name_against_an_id_is_not_taken_for_a_match():
    assert doubtful_joins(study_of(Patient(id="77"), Patient("Ada"))) == [
        "The scan is of Ada, and the ECG of 77. Check that they are one patient."
    ]


def test_a_structure_set_against_a_scan_stays_in_the_study_but_not_in_an_anonymous_copy(tmp_path):
    assert with_files(study_of(scan=ADA), outline(tmp_path, "heart", ADA), strict=True).warnings == ()
    files = outline(tmp_path, "heart", EVE)
    with pytest.raises(UnsettledError, match="Other Eve"):
        with_files(study_of(scan=ADA), files, strict=True)
    ecgi_core.save_study(with_files(study_of(scan=ADA), files), tmp_path / "a.ecgi")
    study = ecgi_core.open_study(tmp_path / "a.ecgi")
    warning = "The scan is of Phantom Ada (P1), but the heart's outline is of Other Eve (P2)."
    assert list(study.warnings) == doubtful_joins(study) == [warning]
    ecgi_core.save_study(ecgi_core.anonymised(study), tmp_path / "b.ecgi")
    with zipfile.ZipFile(tmp_path / "b.ecgi") as archive:
        index = archive.read("study.json").decode()
    assert [word for word in ("Other", "Eve", "P2", scans.FRAME_UID) if word in index] == []


def test_an_ecg_against_a_structure_set(tmp_path):
    sources = with_files(Study(), outline(tmp_path, "heart", EVE)).sources
    assert doubtful_joins(replace(study_of(ADA), sources=sources)) == [
        "The heart's outline is of Other Eve (P2), but the ECG is of Phantom Ada (P1)."
    ]


def test_two_outlines_in_different_frames_of_reference(tmp_path):
    files = outline(tmp_path, "heart", ADA) | outline(tmp_path, "torso", ADA, "1.2.3")
    (warning,) = with_files(Study(), files).warnings
    assert "frames of reference differ" in warning


@pytest.fixture
def without_e7(example, example_folder, tmp_path):
    names, positions = list(example.electrodes.names), np.delete(example.electrodes.positions_mm, 6, axis=0)
    assert names.pop(6) == "E7"
    electrodes = write_electrodes(tmp_path / "electrodes.csv", names, positions)
    return "new", tmp_path / "s.ecgi", "--torso", example_folder / "torso.ply", "--electrodes", electrodes


def test_a_lead_that_is_left_out_needs_no_electrode(ecgi, example, example_folder, without_e7):
    words = (*without_e7, "--ecg", example_folder / "ecg.hea")
    code, _, errors = ecgi(*words, "--bad", "E8")
    assert (code, "without an electrode (E7)" in errors, "--bad" in errors) == (2, True, True)
    assert ecgi(*words, "--bad", "e7")[0] == 0
    study = ecgi_core.open_study(without_e7[1])
    assert set(example.lead_names) - set(study.lead_names) == {"E7"}
    assert study.anatomy.heart_from == SIGNALS


def test_nor_does_one_that_its_file_marks_as_bad(example, example_folder, without_e7, tmp_path):
    signals = {"potvals": example.recording.signals_mv, "fs": example.recording.rate_hz, "unit": "mV"}
    savemat(tmp_path / "ecg.mat", {"ts": {**signals, "badLeads": [7]}})
    files = {role: example_folder / f"{role}.ply" for role in ("torso", "heart")}
    study = ecgi_core.new_study(tmp_path / "ecg.mat", electrodes=without_e7[-1], **files)
    assert study.electrodes.channels[5:7] == ("6", "8")
    with pytest.raises(InputError, match=r"without an electrode \(7\)"):
        ecgi_core.new_study(tmp_path / "ecg.mat", electrodes=without_e7[-1], good_channels=["7"], **files)
