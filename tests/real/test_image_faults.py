"""The shared files that were once misread: images, outlines, and inputs that do not belong together."""

import numpy as np
import pytest

import ecgi_core
from ecgi_core.intake import describe, list_series
from ecgi_core.intake.scans import read_scan
from ecgi_core.io import NO_OPTIONS, read_outline
from ecgi_core.segment import segment


@pytest.fixture
def faults(data):
    return data / "faults"


@pytest.mark.parametrize(("name", "slices"), [("phase-short.zip", [30, 29]), ("trigger-time.zip", [31] * 3)])
def test_each_volume_holds_one_phase(faults, name, slices):
    assert [len(each.series.frames) for each in list_series(faults / name)] == slices
    readings = [read_scan(faults / name, number + 1) for number in range(len(slices))]
    spines = np.concatenate([np.unique(each.value.voxels.max(axis=(0, 1))) for each in readings])
    assert np.diff(np.sort(spines)).tolist() == [100] * (len(slices) - 1)
    assert ["interpolated" in " ".join(each.notes) for each in readings] == [count == 29 for count in slices]


def test_a_padding_range_is_not_body(faults):
    torso = segment(read_scan(faults / "padding-range.zip").value).torso
    assert torso.extent_mm[0] == pytest.approx(310, abs=5)


def test_another_patients_structure_set_is_warned_of(faults):
    study = ecgi_core.new_study(
        faults / "ecg.mat", scan=faults / "ct.zip", heart=faults / "other-patient.dcm"
    )
    both = [str(study.scan.patient), str(study.sources["heart"].patient)]
    assert f"The scan is of {both[0]}, but the heart's outline is of {both[1]}." in study.warnings


def test_the_approved_structure_set_is_taken(faults):
    study = ecgi_core.new_study(faults / "ecg.mat", torso=faults / "torso.ply", heart=faults / "two-sets.zip")
    assert study.heart.extent_mm[0] == pytest.approx(116, abs=3)
    assert "“Draft” (rejected)" in study.sources["heart"].notes[0]


def test_xor_contours(faults):
    assert describe(faults / "xor.dcm", NO_OPTIONS)["heart_ml"] == pytest.approx(459, rel=0.02)


def test_a_mirrored_qform_is_noted(faults):
    assert "mirror image" in read_outline(faults / "qform-mirrored.nii.gz", NO_OPTIONS, "heart").notes[0]


def test_a_scaled_mask(data):
    mask = read_outline(data / "formats/clinic/heart-mask-scaled.nii.gz", NO_OPTIONS, "heart").settled().mask
    assert mask.voxels.sum() * mask.spacing_mm.prod() / 1000 == pytest.approx(300.9, abs=0.1)
    np.testing.assert_allclose(
        mask.position_of(np.argwhere(mask.voxels).mean(axis=0)), [35, -36, -2], atol=0.5
    )


def test_a_lead_that_fell_off(faults):
    files = {"torso": "torso.ply", "heart": "heart.ply", "electrodes": "electrodes-no-E7.csv"}
    files = {role: faults / name for role, name in files.items()}
    study = ecgi_core.new_study(faults / "ecg.mat", bad_channels=["E7"], **files)
    assert study.lead_names == tuple(f"E{number}" for number in range(1, 25) if number != 7)
